#pragma once

#include <string>
#include <vector>

#include "app/command.hpp"
#include "settings/table.hpp"
#include "store/home.hpp"

/// How a command finds a gateway's data.
namespace haligate::app {

/// --data, --store and --config.
std::vector<Option> data_options();
/// These options, and then those three.
std::vector<Option> with_data_options(std::vector<Option> options);
/// The file that --config names, or an empty table.
settings::Table read_config_option(const Arguments& arguments);
/// Empty without --store. An empty value is refused: it is most likely a variable that was not set.
std::string store_option(const Arguments& arguments);

/// The stores at `url`, else at the configuration's `store`, else in `folder`. It contacts nothing.
store::Home choose_home(const std::string& folder, const std::string& url, const settings::Table& config);
/// The stores that `serve` would use with these options, unless they are out of reach or from a newer
/// release.
store::Home home_option(const Arguments& arguments, const settings::Table& config);
/// The same for a command that adds nothing, to which a folder that does not exist is a mistake.
store::Home existing_home_option(const Arguments& arguments, const settings::Table& config);

}  // namespace haligate::app
