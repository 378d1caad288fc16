#include <fmt/core.h>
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

void list(nead::Accounts& accounts, const nead::User& actor, const Arguments& /*arguments*/) {
    for (const nead::User& user : accounts.users(actor)) {
        print_line(fmt::format("{}\t{}\t{}", user.name, user.is_administrator ? "administrator" : "user",
                               join(user.owners, ", ")));
    }
}

void add(nead::Accounts& accounts, const nead::User& actor, const Arguments& arguments) {
    accounts.add_user(actor, user_of(arguments), read_password(arguments));
}

void set(nead::Accounts& accounts, const nead::User& actor, const Arguments& arguments) {
    accounts.update_user(actor, user_of(arguments));
}

void set_password(nead::Accounts& accounts, const nead::User& actor, const Arguments& arguments) {
    accounts.set_password(actor, arguments.text("NAME"), read_password(arguments));
}

void remove(nead::Accounts& accounts, const nead::User& actor, const Arguments& arguments) {
    accounts.remove_user(actor, arguments.text("NAME"));
}

}  // namespace

Command users_command() {
    const Option name{"NAME", "", "The name to log in with", true};
    const Option owner{.name = "--owner",
                       .value = "NAME",
                       .help = "An owner that the user acts for, created if need be; may be repeated",
                       .is_repeatable = true};
    const Option administrator{"--administrator", "", "Acts for every owner, and manages users"};
    const Option password{
        "--password-file", "FILE",
        "Its first line is the password; by default it is asked for, or read from standard input"};
    return {.name = "users",
            .help = "Manage who may provision reference points",
            .subcommands = {
                account_command("list", "Show each user's role and owners", {}, list),
                account_command("add", "Add a user", {name, owner, administrator, password}, add),
                account_command("set", "Replace a user's owners and role", {name, owner, administrator}, set),
                account_command("password", "Change a user's password", {name, password}, set_password),
                account_command("remove", "Remove a user; their owners' points stay", {name}, remove)}};
}

}  // namespace haligate::app
