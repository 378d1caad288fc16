#include <algorithm>
#include <limits>

#include <boost/json/basic_parser_impl.hpp>
#include <fmt/core.h>

#include "haligate/base/error.hpp"
#include "haligate/base/text.hpp"
#include "haligate/base/unicode.hpp"
#include "haligate/codec/json.hpp"

namespace haligate::json {
namespace {

using Error = boost::json::error_code;
using Text = boost::json::string_view;

/// Boost.JSON's parser events. Keys and values pile up on a stack until their object or array ends.
class Builder {
public:
    static constexpr std::size_t max_array_size = std::numeric_limits<std::size_t>::max();
    static constexpr std::size_t max_object_size = max_array_size;
    static constexpr std::size_t max_string_size = max_array_size;
    static constexpr std::size_t max_key_size = max_array_size;

    Value take() { return std::move(stack_.back()); }

    static bool on_document_begin(Error&) { return true; }
    static bool on_document_end(Error&) { return true; }
    static bool on_array_begin(Error&) { return true; }
    static bool on_object_begin(Error&) { return true; }
    static bool on_comment_part(Text, Error&) { return true; }
    static bool on_comment(Text, Error&) { return true; }

    bool on_array_end(std::size_t count, Error&) {
        const auto first = stack_.end() - static_cast<std::ptrdiff_t>(count);
        Array items(std::make_move_iterator(first), std::make_move_iterator(stack_.end()));
        stack_.erase(first, stack_.end());
        return push(std::move(items));
    }

    bool on_object_end(std::size_t count, Error&) {
        const auto first = stack_.end() - static_cast<std::ptrdiff_t>(2 * count);
        Object members;
        members.reserve(count);
        for (auto key = first; key != stack_.end(); key += 2) {
            members.emplace_back(key->text(), std::move(key[1]));
        }
        stack_.erase(first, stack_.end());
        return push(std::move(members));
    }

    bool on_string_part(Text part, std::size_t, Error&) { return keep(part); }
    bool on_key_part(Text part, std::size_t, Error&) { return keep(part); }
    bool on_number_part(Text part, Error&) { return keep(part); }
    bool on_string(Text last, std::size_t, Error&) { return push(whole(last)); }
    bool on_key(Text last, std::size_t, Error&) { return push(whole(last)); }
    bool on_int64(std::int64_t number, Text last, Error&) { return push_number(Value(number), last); }
    bool on_uint64(std::uint64_t number, Text last, Error&) { return push_number(Value(number), last); }
    bool on_double(double number, Text last, Error&) { return push_number(number, last); }
    bool on_bool(bool flag, Error&) { return push(flag); }
    bool on_null(Error&) { return push({}); }

private:
    bool keep(Text part) {
        pending_.append(part.data(), part.size());
        return true;
    }

    std::string whole(Text last) {
        keep(last);
        return std::exchange(pending_, {});
    }

    bool push_number(Value approximate, Text last) {
        const auto exact = parse_number(whole(last));
        return push(exact ? Value(*exact) : std::move(approximate));
    }

    bool push(Value value) {
        stack_.push_back(std::move(value));
        return true;
    }

    Array stack_;
    std::string pending_;
};

}  // namespace

Value parse(std::string_view bytes) {
    const std::string text = decode_text(bytes);
    boost::json::parse_options options;
    options.allow_comments = true;
    options.allow_trailing_commas = true;
    boost::json::basic_parser<Builder> parser(options);
    Error error;
    const std::size_t used = parser.write_some(false, text.data(), text.size(), error);
    if (error || used != text.size()) {
        const std::string_view before = std::string_view(text).substr(0, used);
        throw BadInput(fmt::format("the JSON cannot be read at line {}, column {}: {}",
                                   std::ranges::count(before, '\n') + 1, used - before.rfind('\n'),
                                   error ? error.message() : "more follows its end"));
    }
    return parser.handler().take();
}

}  // namespace haligate::json
