#pragma once

#include <string>
#include <string_view>

namespace haligate::mapping {

/// Where mapping tables come from: the built-in copies of mappings/*.toml, each of which a file of the same
/// name in the operator's folder replaces whole.
class Files {
public:
    /// Only the built-in tables.
    Files() = default;
    /// Throws BadInput if the folder is missing, or holds a .toml file that replaces no table.
    explicit Files(std::string folder);

    struct Source {
        /// What to call the file in an error.
        std::string origin;
        std::string text;
    };
    Source read(std::string_view name) const;

private:
    std::string folder_;
};

}  // namespace haligate::mapping
