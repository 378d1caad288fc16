#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "net/http/message.hpp"

namespace haligate::manage::web {

using Pairs = std::vector<std::pair<std::string, std::string>>;

/// What a user typed, and what is wrong with it. Names match in any case.
class Form {
public:
    struct File {
        std::string name;
        std::string bytes;
    };

    static constexpr int usual_longest_value = 16 << 10;

    Form() = default;
    explicit Form(Pairs values) : values_(std::move(values)) {}
    /// The body of a POST, plain or multipart; otherwise the query. Throws BadInput.
    static Form read(const net::HttpRequest& request, int longest_value = usual_longest_value);
    static Form of_query(std::string_view query);

    const Pairs& values() const { return values_; }
    /// As one trimmed line of UTF-8. Empty if absent.
    std::string text(std::string_view name) const;
    /// Just as it came, as a password must be.
    std::string_view exact(std::string_view name) const;
    /// The texts that are not empty.
    std::vector<std::string> all(std::string_view name) const;
    /// The first file that was chosen.
    std::optional<File> take_file() { return std::exchange(file_, std::nullopt); }

    void add(std::string_view name, std::string_view value) { values_.emplace_back(name, value); }
    void set(std::string_view name, std::string_view value);

    /// Report errors in the order of their fields, since the first takes the focus. A field keeps its first.
    void fail(std::string_view name, std::string_view message);
    const Pairs& errors() const { return errors_; }
    std::string_view error(std::string_view name) const;

private:
    Pairs values_;
    Pairs errors_;
    std::optional<File> file_;
};

/// The values that are not empty, encoded.
std::string query_of(const Pairs& values);
std::string url(std::string_view path, const Pairs& values);

std::string read_cookie(const net::HttpRequest& request, const std::string& name);
/// A Set-Cookie value for a cookie that scripts cannot read. An empty one is removed.
std::string write_cookie(const std::string& name, const std::string& value, bool is_secure);

/// A message with a capital and a full stop.
std::string sentence(std::string_view message);

}  // namespace haligate::manage::web
