#pragma once

#include <fmt/core.h>

#include "app/data_options.hpp"
#include "app/listing.hpp"
#include "app/open_neam.hpp"

/// Subcommands that work on the users and owners of a gateway, as an administrator.
namespace haligate::app {

inline nead::Accounts open_accounts(const store::Home& home, const settings::Table& config) {
    return {store::open_nead(home).accounts, config.table("neam")};
}

/// `list`. The `noun` is plural.
inline Command account_listing(std::string noun, std::string help,
                               json::Array (*rows_of)(nead::Accounts&, const nead::User& actor)) {
    return {"list", std::move(help), with_data_options({json_option()}),
            [noun = std::move(noun), rows_of](const Arguments& arguments) {
                const settings::Table config = read_config_option(arguments);
                const store::Home home = existing_home_option(arguments, config);
                nead::Accounts accounts = open_accounts(home, config);
                print_listing(arguments, rows_of(accounts, nead::User::command_line()),
                              fmt::format("There are no {} in {}.", noun, home.name()));
                return 0;
            }};
}

/// `act` returns what it did. The answer also names the store, which may be a default that nobody meant.
inline Command account_change(std::string name, std::string help, std::vector<Option> options,
                              std::string (*act)(nead::Accounts&, const nead::User& actor,
                                                 const Arguments&)) {
    const auto find_home = name == "add" ? home_option : existing_home_option;
    return {std::move(name), std::move(help), with_data_options(std::move(options)),
            [act, find_home](const Arguments& arguments) {
                const settings::Table config = read_config_option(arguments);
                const store::Home home = find_home(arguments, config);
                nead::Accounts accounts = open_accounts(home, config);
                print_line(fmt::format("{} in {}.", act(accounts, nead::User::command_line(), arguments),
                                       home.name()));
                return 0;
            }};
}

}  // namespace haligate::app
