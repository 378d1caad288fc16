#include <fmt/core.h>

#include "app/commands/account_command.hpp"
#include "app/commands/commands.hpp"

namespace haligate::app {
namespace {

void list(nead::Accounts& accounts, const nead::User& actor, const Arguments& /*arguments*/) {
    for (const nead::Owner& owner : accounts.owners(actor)) {
        print_line(fmt::format("{}\t{}", owner.name, owner.points));
    }
}

void add(nead::Accounts& accounts, const nead::User& actor, const Arguments& arguments) {
    accounts.add_owner(actor, arguments.text("NAME"));
}

void remove(nead::Accounts& accounts, const nead::User& actor, const Arguments& arguments) {
    accounts.remove_owner(actor, arguments.text("NAME"));
}

}  // namespace

Command owners_command() {
    const Option name{"NAME", "", "The owner's name", true};
    return {.name = "owners",
            .help = "Manage the owners of reference points",
            .subcommands = {
                account_command("list", "Show each owner and how many points it has", {}, list),
                account_command("add", "Add an owner", {name}, add),
                account_command("remove", "Remove an owner that has no points or users", {name}, remove)}};
}

}  // namespace haligate::app
