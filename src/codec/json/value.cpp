#include <algorithm>
#include <cmath>

#include <fmt/compile.h>

#include "haligate/base/text.hpp"
#include "haligate/base/unicode.hpp"
#include "haligate/codec/json.hpp"

namespace haligate::json {
namespace {

void write_text(std::string& out, const std::string& text) {
    out += '"';
    if (std::ranges::all_of(text, [](char c) { return c >= ' ' && c <= '~' && c != '"' && c != '\\'; })) {
        out.append(text).push_back('"');
        return;
    }
    for (const char c : is_utf8(text) ? text : clean_text(text)) {
        if (c == '"' || c == '\\') {
            out.append("\\").append(1, c);
        } else if (c == '\n') {
            out += "\\n";
        } else if (static_cast<unsigned char>(c) < ' ') {
            out += fmt::format("\\u{:04x}", static_cast<int>(c));
        } else {
            out += c;
        }
    }
    out += '"';
}

/// No depth means one line.
void write_value(std::string& out, const Value& value, std::optional<std::size_t> depth) {
    const auto inner = depth ? std::optional(*depth + 1) : depth;
    const auto new_line = [&](std::optional<std::size_t> level) {
        if (level) {
            out.append("\n").append(2 * *level, ' ');
        }
    };
    const auto write_each = [&](std::string_view brackets, const auto& entries, const auto& write_entry) {
        out += brackets[0];
        for (const auto& entry : entries) {
            if (&entry != entries.data()) {
                out += ',';
            }
            new_line(inner);
            write_entry(entry);
        }
        new_line(entries.empty() ? std::nullopt : depth);
        out += brackets[1];
    };
    if (value.is_array()) {
        write_each("[]", value.items(), [&](const Value& item) { write_value(out, item, inner); });
    } else if (value.is_object()) {
        write_each("{}", value.members(), [&](const Object::value_type& member) {
            write_text(out, member.first);
            out += ':';
            if (depth) {
                out += ' ';
            }
            write_value(out, member.second, inner);
        });
    } else if (value.is_text()) {
        write_text(out, value.text());
    } else if (const auto flag = value.flag()) {
        out += *flag ? "true" : "false";
    } else {
        out += value.number() ? value.text() : "null";
    }
}

}  // namespace

Value::Value() = default;
Value::Value(bool flag) : value_(flag) {}
Value::Value(double number) : value_(number) {}
Value::Value(std::string text) : value_(std::move(text)) {}
Value::Value(std::string_view text) : value_(std::string(text)) {}
Value::Value(const char* text) : value_(std::string(text)) {}
Value::Value(Array items) : value_(std::move(items)) {}
Value::Value(Object members) : value_(std::move(members)) {}
Value::Value(const std::vector<std::string>& texts) : value_(Array(texts.begin(), texts.end())) {}
Value::Value(const Value& other) = default;
Value::Value(Value&& other) noexcept = default;
Value& Value::operator=(const Value& other) = default;
Value& Value::operator=(Value&& other) noexcept = default;
Value::~Value() = default;

std::optional<bool> Value::flag() const {
    const bool* flag = std::get_if<bool>(&value_);
    return flag != nullptr ? std::optional(*flag) : std::nullopt;
}

std::optional<double> Value::number() const {
    if (const double* number = std::get_if<double>(&value_)) {
        return std::isfinite(*number) ? std::optional(*number) : std::nullopt;
    }
    return is_text() ? parse_number(std::get<std::string>(value_)) : std::nullopt;
}

std::string Value::text() const {
    if (const double* number = std::get_if<double>(&value_)) {
        return fmt::format(FMT_COMPILE("{}"), *number);
    }
    return is_text() ? std::get<std::string>(value_) : "";
}

const Array& Value::items() const {
    static const Array none;
    return is_array() ? std::get<Array>(value_) : none;
}

const Object& Value::members() const {
    static const Object none;
    return is_object() ? std::get<Object>(value_) : none;
}

const Value& Value::operator[](std::string_view key) const {
    static const Value null;
    for (const auto& [name, value] : members()) {
        if (name == key) {
            return value;
        }
    }
    return null;
}

Value& Value::set(std::string_view key, Value value) {
    Object& members = is_null() ? value_.emplace<Object>() : std::get<Object>(value_);
    for (auto& member : members) {
        if (member.first == key) {
            member.second = std::move(value);
            return *this;
        }
    }
    constexpr std::size_t usual_members = 8;
    members.reserve(usual_members);
    members.emplace_back(key, std::move(value));
    return *this;
}

Value& Value::push(Value value) {
    (is_null() ? value_.emplace<Array>() : std::get<Array>(value_)).push_back(std::move(value));
    return *this;
}

bool Value::operator==(const Value& other) const {
    return value_ == other.value_;
}

std::string write(const Value& value) {
    std::string out;
    write_value(out, value, std::nullopt);
    return out;
}

std::string write_indented(const Value& value) {
    std::string out;
    write_value(out, value, 0);
    return out;
}

}  // namespace haligate::json
