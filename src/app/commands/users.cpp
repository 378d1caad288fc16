#include <unistd.h>

#include "app/commands/account_command.hpp"
#include "app/commands/commands.hpp"
#include "base/files.hpp"
#include "haligate/base/error.hpp"
#include "haligate/base/text.hpp"
#include "haligate/base/unicode.hpp"

namespace haligate::app {
namespace {

std::string prompt(const char* question) {
    const char* typed = getpass(question);
    return typed == nullptr ? "" : typed;
}

/// No option takes the password itself: other users of the machine could read it in the process list.
std::string read_password(const Arguments& arguments) {
    if (arguments.has("--password-file") || isatty(STDIN_FILENO) == 0) {
        const std::string text = decode_text(read_file(arguments.text("--password-file", "-")));
        return text.substr(0, text.find_first_of("\r\n"));
    }
    std::string password = prompt("Password: ");
    if (password != prompt("Once more: ")) {
        throw BadInput("the two passwords differ");
    }
    return password;
}

nead::User user_of(const Arguments& arguments) {
    return {arguments.text("NAME"), arguments.texts("--owner"), arguments.has("--administrator")};
}

json::Array list(nead::Accounts& accounts, const nead::User& actor) {
    json::Array rows;
    for (const nead::User& user : accounts.users(actor)) {
        rows.emplace_back(json::Object{{"user", user.name},
                                       {"role", user.is_administrator ? "administrator" : "user"},
                                       {"owners", user.owners}});
    }
    return rows;
}

std::string the_user(const Arguments& arguments) {
    return "user " + to_lower(trim(arguments.text("NAME")));
}

std::string add(nead::Accounts& accounts, const nead::User& actor, const Arguments& arguments) {
    accounts.add_user(actor, user_of(arguments), read_password(arguments));
    return "Added " + the_user(arguments);
}

std::string set(nead::Accounts& accounts, const nead::User& actor, const Arguments& arguments) {
    accounts.update_user(actor, user_of(arguments));
    return "Set the owners and role of " + the_user(arguments);
}

std::string set_password(nead::Accounts& accounts, const nead::User& actor, const Arguments& arguments) {
    accounts.set_password(actor, arguments.text("NAME"), read_password(arguments));
    return "Changed the password of " + the_user(arguments);
}

std::string remove(nead::Accounts& accounts, const nead::User& actor, const Arguments& arguments) {
    accounts.remove_user(actor, arguments.text("NAME"));
    return "Removed " + the_user(arguments);
}

}  // namespace

Command users_command() {
    const Option name{"NAME", "", "The name to log in with", true};
    const Option owner{.name = "--owner",
                       .value = "NAME",
                       .help = "An owner that the user acts for, created if need be; may be repeated",
                       .is_repeatable = true};
    const Option administrator{"--administrator", "",
                               "Acts for every owner, manages users, and may use the console"};
    const Option password{
        "--password-file", "FILE",
        "Its first line is the password; by default it is asked for, or read from standard input"};
    return {.name = "users",
            .help = "Manage who may provision reference points or use the console",
            .subcommands = {
                account_listing("users", "Show each user's role and owners", list),
                account_change("add", "Add a user", {name, owner, administrator, password}, add),
                account_change("set", "Replace a user's owners and role", {name, owner, administrator}, set),
                account_change("password", "Change a user's password", {name, password}, set_password),
                account_change("remove", "Remove a user; their owners' points stay", {name}, remove)}};
}

}  // namespace haligate::app
