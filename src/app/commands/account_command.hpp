#pragma once

#include "app/data_options.hpp"
#include "app/open_neam.hpp"

namespace haligate::app {

/// A subcommand that works on the users and owners of a gateway, as an administrator.
inline Command account_command(std::string name, std::string help, std::vector<Option> options,
                               void (*act)(nead::Accounts&, const nead::User& actor, const Arguments&)) {
    for (Option& option : data_options()) {
        options.push_back(std::move(option));
    }
    return {std::move(name), std::move(help), std::move(options), [act](const Arguments& arguments) {
                const settings::Table config = read_config_option(arguments);
                nead::Accounts accounts(store::open_nead(home_option(arguments, config)).accounts,
                                        config.table("neam"));
                act(accounts, nead::User::command_line(), arguments);
                return 0;
            }};
}

}  // namespace haligate::app
