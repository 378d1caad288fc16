#include "app/data_options.hpp"

#include <algorithm>
#include <filesystem>

#include <fmt/core.h>

#include "base/files.hpp"
#include "haligate/base/error.hpp"
#include "haligate/base/text.hpp"
#include "store/folder_files.hpp"

namespace haligate::app {

std::vector<Option> data_options() {
    return {{"--data", "DIR", "The gateway's data folder"},
            {"--store", "URL", "The gateway's PostgreSQL database: postgresql://USER@HOST/DATABASE"},
            {"--config", "FILE", "The gateway's configuration"}};
}

std::vector<Option> with_data_options(std::vector<Option> options) {
    std::ranges::move(data_options(), std::back_inserter(options));
    return options;
}

settings::Table read_config_option(const Arguments& arguments) {
    const std::string file = arguments.text("--config");
    return settings::Table::parse(file.empty() ? "" : read_file(file), file);
}

std::string store_option(const Arguments& arguments) {
    if (arguments.has("--store") && arguments.text("--store").empty()) {
        throw BadInput("--store is empty; give a postgresql:// URL, or leave it out");
    }
    return arguments.text("--store");
}

store::Home choose_home(const std::string& folder, const std::string& url, const settings::Table& config) {
    const std::string configured = config.secret("store");
    try {
        return store::Home(folder, url.empty() ? configured : url);
    } catch (const BadInput& error) {
        if (url.empty()) {
            config.fail("store", error.what());
        }
        throw BadInput(fmt::format("--store: {}", error.what()));
    }
}

store::Home home_option(const Arguments& arguments, const settings::Table& config) {
    const std::string configured = config.path("data");
    const std::string folder = arguments.text("--data", configured.empty() ? "haligate-data" : configured);
    store::Home home = choose_home(folder, store_option(arguments), config);
    if (std::error_code error;
        std::filesystem::exists(folder, error) && !std::filesystem::is_directory(folder, error)) {
        throw BadInput(fmt::format("cannot use {} as the data folder: it is not a folder", folder));
    }
    const std::string memo = store::used_store_file(folder);
    if (std::error_code error; !home.is_shared() && std::filesystem::exists(memo, error)) {
        throw BadInput(
            fmt::format("the gateway of {} keeps its data in {}; name that with --store or --config. To use "
                        "the folder's own files instead, remove {}",
                        folder, trim(read_file(memo)), memo));
    }
    home.check();
    return home;
}

store::Home existing_home_option(const Arguments& arguments, const settings::Table& config) {
    store::Home home = home_option(arguments, config);
    if (std::error_code error;
        !home.is_shared() && !std::filesystem::exists(home.folder(), error) && !error) {
        throw BadInput(
            fmt::format("there is no data folder {}; name the gateway's with --config, --data or --store",
                        home.folder()));
    }
    return home;
}

}  // namespace haligate::app
