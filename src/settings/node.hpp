#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace haligate::settings {

/// A TOML value, copied out of the parser so that only one file pays for the parser's headers.
struct Node {
    enum class Kind { table, list, text, number, flag, other };

    Kind kind = Kind::table;
    std::string key;
    std::shared_ptr<const std::string> origin;
    unsigned line = 1;
    std::string text;
    double number = 0;
    bool flag = false;
    std::vector<Node> children;

    mutable bool was_read = false;
    /// Keys looked for in this table, from which a misspelt key's correction is offered.
    mutable std::vector<std::string> sought;
    /// Stand-ins for the tables that were looked for in vain.
    mutable std::vector<std::shared_ptr<const Node>> absent;
};

Node parse_toml(std::string_view text, const std::string& origin);

/// Tables merge key by key; any other value replaces what was there.
void overlay(Node& base, const Node& over);

}  // namespace haligate::settings
