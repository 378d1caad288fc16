#pragma once

#include <concepts>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

namespace haligate::json {

class Value;
using Array = std::vector<Value>;
/// Members keep their order.
using Object = std::vector<std::pair<std::string, Value>>;

/// A JSON value. Boost.JSON parses it; its own value type is not used because it rounds decimals inexactly
/// and writes 41.8 as 4.18E1.
class Value {
public:
    Value();
    Value(bool flag);
    Value(double number);
    template <std::integral Integer>
    Value(Integer number) : Value(static_cast<double>(number)) {}
    Value(std::string text);
    Value(std::string_view text);
    Value(const char* text);
    Value(Array items);
    Value(Object members);
    Value(const std::vector<std::string>& texts);

    Value(const Value& other);
    Value(Value&& other) noexcept;
    Value& operator=(const Value& other);
    Value& operator=(Value&& other) noexcept;
    ~Value();

    bool is_null() const { return value_.index() == 0; }
    bool is_text() const { return std::holds_alternative<std::string>(value_); }
    bool is_array() const { return std::holds_alternative<Array>(value_); }
    bool is_object() const { return std::holds_alternative<Object>(value_); }

    std::optional<bool> flag() const;
    /// A number, or a text that holds one.
    std::optional<double> number() const;
    /// A text, or a number's digits; otherwise empty.
    std::string text() const;
    /// Empty unless it is an array.
    const Array& items() const;
    /// Empty unless it is an object.
    const Object& members() const;
    /// Null if there is no such member.
    const Value& operator[](std::string_view key) const;

    /// Adds or replaces a member. A null value becomes an object first.
    Value& set(std::string_view key, Value value);
    /// A null value becomes an array first.
    Value& push(Value value);

    bool operator==(const Value& other) const;

private:
    std::variant<std::monostate, bool, double, std::string, Array, Object> value_;
};

/// Reads JSON in any encoding that decode_text() knows, up to 32 levels deep. Throws BadInput with the line.
Value parse(std::string_view bytes);
/// On one line.
std::string write(const Value& value);
std::string write_indented(const Value& value);

}  // namespace haligate::json
