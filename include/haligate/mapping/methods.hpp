#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "haligate/location/location.hpp"
#include "haligate/mapping/files.hpp"

namespace haligate::mapping {

/// A row of mappings/methods.toml.
struct Method {
    std::string name;
    std::vector<std::string> also;
    std::optional<int> e2;
    std::vector<std::string> mlp;
    /// Empty if PIDF-LO has no token for it.
    std::string pidf;
};

/// How far an address can be trusted (ATIS-0700028 Annex D).
enum class Level { cvc, dl1, dl2 };

/// "CVC", "DL1" or "DL2".
std::string_view name_of(Level level);

class Methods {
public:
    explicit Methods(const Files& files = {});

    /// By any of its names, ignoring case and padding.
    const Method* find(std::string_view name) const;
    const Method* find_by_e2(int position_source) const;

    /// Nothing for a token that rates no address.
    std::optional<Level> level_of_token(std::string_view token) const;
    /// Nothing without an address of the caller's own. An address with no rating is CVC.
    std::optional<Level> level_of(const Location& location) const;
    /// The first token listed for the level, such as "NEAD-DL2".
    const std::string& token_for(Level level) const;

    /// The methods behind the position: its sources, else a method token that rates no address.
    std::vector<std::string> position_methods(const Location& location) const;

private:
    std::vector<Method> methods_;
    std::vector<std::pair<std::string, Level>> tokens_;
};

}  // namespace haligate::mapping
