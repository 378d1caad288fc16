#include "app/commands/account_command.hpp"
#include "app/commands/commands.hpp"

namespace haligate::app {
namespace {

json::Array list(nead::Accounts& accounts, const nead::User& actor) {
    json::Array rows;
    for (const nead::Owner& owner : accounts.owners(actor)) {
        rows.emplace_back(json::Object{{"owner", owner.name}, {"points", owner.points}});
    }
    return rows;
}

std::string add(nead::Accounts& accounts, const nead::User& actor, const Arguments& arguments) {
    accounts.add_owner(actor, arguments.text("NAME"));
    return "Added owner " + nead::owner_name(arguments.text("NAME"));
}

std::string remove(nead::Accounts& accounts, const nead::User& actor, const Arguments& arguments) {
    accounts.remove_owner(actor, arguments.text("NAME"));
    return "Removed owner " + nead::owner_name(arguments.text("NAME"));
}

}  // namespace

Command owners_command() {
    const Option name{"NAME", "", "The owner's name", true};
    return {.name = "owners",
            .help = "Manage the owners of reference points",
            .subcommands = {
                account_listing("owners", "Show each owner and how many points it has", list),
                account_change("add", "Add an owner", {name}, add),
                account_change("remove", "Remove an owner that has no points or users", {name}, remove)}};
}

}  // namespace haligate::app
