#include <algorithm>

#include "haligate/base/error.hpp"
#include "haligate/base/text.hpp"
#include "manage/portal/point_parts.hpp"

namespace haligate::manage::portal {
namespace {

using nead::User;

Cells owner_row(const nead::Owner& owner, const User& user) {
    const Pairs query{{"owner", owner.name}};
    Html actions;
    if (owner.points > 0) {
        actions += row_action(url("/points/export", query), "Export", owner.name);
        actions += row_action(url("/points/delete-all", query), "Delete all points", owner.name);
    } else if (user.is_administrator) {
        actions += row_action(url("/owners/remove", query), "Remove", owner.name);
    }
    return {link(url("/points", query), owner.name), grouped(static_cast<std::size_t>(owner.points)),
            actions};
}

Page question(const Visit& visit, std::string title, const Html& content, std::string_view cancel) {
    return {
        .title = std::move(title),
        .body = card("", post_form(visit, visit.request.path(),
                                   html("{}{}", content, buttons(button("Remove", Tone::danger), cancel)))),
        .is_narrow = true};
}

User stored_user(const Context& context, const Visit& visit) {
    const std::string name = to_lower(visit.form.text("username"));
    for (const User& user : context.accounts.users(visit.user)) {
        if (user.name == name && user.is_configured) {
            throw BadInput("user " + name + " is in the configuration file, and is changed there");
        }
        if (user.name == name) {
            return user;
        }
    }
    throw NotFound("there is no user " + quote(name));
}

User read_user(const Form& form) {
    User user{form.text("username"), form.all("owners"), form.text("role") == "administrator"};
    std::ranges::copy(form.all("new_owner"), std::back_inserter(user.owners));
    return user;
}

/// Accounts gives one cause at a time, which starts by naming what is wrong.
void blame(Form& form, std::string_view cause) {
    static const Pairs fields{{"a password", "password"},
                              {"a user must act", "new_owner"},
                              {"an owner's name", "new_owner"},
                              {"administrators cannot", "role"}};
    const auto found =
        std::ranges::find_if(fields, [&](const auto& one) { return cause.starts_with(one.first); });
    form.fail(found == fields.end() ? "username" : found->second, cause);
}

Page user_form(const Context& context, const Visit& visit, std::string title, const Html& who,
               const Html& submit) {
    const Form& form = visit.form;
    const Pairs owners = owner_options(context, visit.user);
    Html rights = radios(form, {"role", "Role", "An administrator acts for every owner, and manages users."},
                         {{"user", "User"}, {"administrator", "Administrator"}});
    rights += only_if(!owners.empty(), checkboxes(form, {"owners", "Acts for"}, owners));
    rights += text_input(form, {"new_owner", "And for a new owner", "", 3});
    return {.title = std::move(title),
            .body = post_form(visit, visit.request.path(),
                              html("{}{}{}", card("Log-in", grid(who)), card("Rights", grid(rights)),
                                   buttons(submit, "/users"))),
            .is_narrow = true};
}

Html new_password_input(const Form& form, std::string_view label, std::string_view hint) {
    return password_input(form, {"password", label, hint, 3, html(R"( autocomplete="new-password")")});
}

}  // namespace

Reply list_owners(const Context& context, Visit& visit) {
    Form& form = visit.form;
    if (visit.is_post()) {
        try {
            context.accounts.add_owner(visit.user, form.text("owner"));
            return Redirect{"/owners", "Owner " + nead::owner_name(form.text("owner")) + " has been added."};
        } catch (const BadInput& error) {
            form.fail("owner", error.what());
        }
    }
    const std::vector<nead::Owner> owners = context.accounts.owners(visit.user);
    const Slice slice(form, owners.size(), context.page_size);
    std::vector<Cells> rows;
    for (const nead::Owner& owner : slice.of(owners)) {
        rows.push_back(owner_row(owner, visit.user));
    }
    Html body = rows.empty()
                    ? empty_state("No owners yet", "Add the first one below, and then a user to act for it.")
                    : table({"Owner", "Points", "Actions"}, rows);
    body += slice.pager("/owners");
    if (visit.user.is_administrator) {
        const Html fields =
            html("{}{}", grid(text_input(form, {"owner", "Name", "", 3})), buttons(button("Add owner")));
        body += card("Add an owner", post_form(visit, "/owners", fields));
    }
    return Page{
        .title = "Owners", .lead = "The organisations responsible for reference points.", .body = body};
}

Reply remove_owner(const Context& context, Visit& visit) {
    visit.user.require_administrator();
    const std::string owner = nead::owner_name(visit.form.text("owner"));
    Html refusal;
    try {
        if (visit.is_post()) {
            context.accounts.remove_owner(visit.user, owner);
            return Redirect{"/owners", "Owner " + owner + " has been removed."};
        }
    } catch (const BadInput& error) {
        refusal = notice(Tone::danger, sentence(error.what()));
    }
    Page page =
        question(visit, "Remove owner " + owner + '?',
                 html("{}{}<p>An owner can be removed once it has no points, and no user acts for it.</p>",
                      hidden("owner", owner), refusal),
                 "/owners");
    page.status = refusal.empty() ? 200 : 409;
    return page;
}

Reply list_users(const Context& context, Visit& visit) {
    const std::vector<User> users = context.accounts.users(visit.user);
    const Slice slice(visit.form, users.size(), context.page_size);
    std::vector<Cells> rows;
    for (const User& user : slice.of(users)) {
        const Pairs query{{"username", user.name}};
        const Html actions = html("{}{}", row_action(url("/users/edit", query), "Edit", user.name),
                                  only_if(user.name != visit.user.name,
                                          row_action(url("/users/remove", query), "Remove", user.name)));
        rows.push_back({html("<b>{}</b>", user.name),
                        user.is_administrator ? badge("Administrator", Tone::primary) : badge("User"),
                        user.is_administrator ? "Every owner" : join(user.owners, ", "),
                        user.is_configured ? html("<small>In the configuration file</small>") : actions});
    }
    return Page{
        .title = "Users",
        .lead = "Who may use this portal and the Np interface.",
        .actions = link_button("/users/new", "Add a user", Tone::primary),
        .body = html("{}{}", table({"User", "Role", "Acts for", "Actions"}, rows), slice.pager("/users"))};
}

Reply add_user(const Context& context, Visit& visit) {
    visit.user.require_administrator();
    Form& form = visit.form;
    try {
        if (visit.is_post()) {
            context.accounts.add_user(visit.user, read_user(form), form.exact("password"));
            return Redirect{"/users", "User " + to_lower(form.text("username")) + " has been added."};
        }
    } catch (const BadInput& error) {
        blame(form, error.what());
    }
    const Html who =
        html("{}{}", text_input(form, {"username", "User name", "", 3, html(R"( autocomplete="off")")}),
             new_password_input(form, "Password", "At least 8 characters."));
    return user_form(context, visit, "Add a user", who, button("Add user"));
}

Reply edit_user(const Context& context, Visit& visit) {
    const User user = stored_user(context, visit);
    Form& form = visit.form;
    if (visit.is_post()) {
        try {
            context.accounts.update_user(visit.user, read_user(form));
            if (!form.exact("password").empty()) {
                context.accounts.set_password(visit.user, user.name, form.exact("password"));
            }
            return Redirect{"/users", "User " + user.name + " has been saved."};
        } catch (const BadInput& error) {
            // The form is taken whole or not at all.
            context.accounts.update_user(visit.user, user);
            blame(form, error.what());
        }
    } else {
        form.set("role", user.is_administrator ? "administrator" : "user");
        for (const std::string& owner : user.owners) {
            form.add("owners", owner);
        }
    }
    const Html who =
        html("{}{}", hidden("username", user.name),
             new_password_input(form, "New password", "Blank keeps the old. A change logs the user out."));
    return user_form(context, visit, "Edit user " + user.name, who, button("Save changes"));
}

Reply remove_user(const Context& context, Visit& visit) {
    const User user = stored_user(context, visit);
    if (visit.is_post()) {
        context.accounts.remove_user(visit.user, user.name);
        return Redirect{"/users", "User " + user.name + " has been removed."};
    }
    return question(visit, "Remove user " + user.name + '?',
                    html("{}<p>The user is logged out at once. Their owners' reference points stay.</p>",
                         hidden("username", user.name)),
                    "/users");
}

}  // namespace haligate::manage::portal
