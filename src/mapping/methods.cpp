#include "haligate/mapping/methods.hpp"

#include <algorithm>
#include <array>

#include "haligate/base/text.hpp"
#include "mapping/read_table.hpp"

namespace haligate::mapping {

std::string_view name_of(Level level) {
    static constexpr std::array<std::string_view, 3> names{"CVC", "DL1", "DL2"};
    return names.at(static_cast<std::size_t>(level));
}

Methods::Methods(const Files& files) {
    const settings::Table file = read_table(files, "methods.toml");
    for (const settings::Table& row : file.tables("method")) {
        Method method{.name = row.text("name"), .also = row.texts("also"), .mlp = row.texts("mlp")};
        method.pidf = row.text("pidf", method.name);
        if (row.has("e2")) {
            method.e2 = static_cast<int>(row.integer("e2", {0, 255}));
        }
        if (find(method.name) != nullptr) {
            row.fail("name", "an earlier row has this name");
        }
        methods_.push_back(std::move(method));
    }
    const settings::Table levels = file.table("levels");
    for (const Level level : {Level::cvc, Level::dl1, Level::dl2}) {
        const std::vector<std::string> tokens = levels.texts(name_of(level));
        if (tokens.empty()) {
            levels.fail(name_of(level), "list at least one token");
        }
        for (const std::string& token : tokens) {
            if (level_of_token(token)) {
                levels.fail(name_of(level), quote(token) + " is listed twice");
            }
            tokens_.emplace_back(token, level);
        }
    }
    file.refuse_unread_keys();
}

const Method* Methods::find(std::string_view name) const {
    name = trim(name);
    const auto is_it = [&](const std::string& known) { return equals_ignoring_case(known, name); };
    const auto found = std::ranges::find_if(
        methods_, [&](const Method& row) { return is_it(row.name) || std::ranges::any_of(row.also, is_it); });
    return found == methods_.end() ? nullptr : &*found;
}

const Method* Methods::find_by_e2(int position_source) const {
    const auto found = std::ranges::find(methods_, std::optional(position_source), &Method::e2);
    return found == methods_.end() ? nullptr : &*found;
}

std::optional<Level> Methods::level_of_token(std::string_view token) const {
    for (const auto& [known, level] : tokens_) {
        if (equals_ignoring_case(known, trim(token))) {
            return level;
        }
    }
    return std::nullopt;
}

std::optional<Level> Methods::level_of(const Location& location) const {
    if (!location.has_own_address()) {
        return std::nullopt;
    }
    return level_of_token(location.method).value_or(Level::cvc);
}

const std::string& Methods::token_for(Level level) const {
    return std::ranges::find(tokens_, level, &std::pair<std::string, Level>::second)->first;
}

std::vector<std::string> Methods::position_methods(const Location& location) const {
    std::vector<std::string> names = location.sources;
    if (names.empty() && !location.method.empty() && !level_of_token(location.method)) {
        names = {location.method};
    }
    // These speak of an address. Beside a measured point, "NEAD-WiFi" would mark it as a geocode (Table 7.1).
    std::erase_if(names, [](std::string_view name) {
        return starts_ignoring_case(name, "NEAD-") || starts_ignoring_case(name, "ELS-");
    });
    return names;
}

}  // namespace haligate::mapping
