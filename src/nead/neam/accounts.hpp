#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "nead/neam/ports.hpp"
#include "net/connection.hpp"
#include "settings/table.hpp"

namespace haligate::nead {

struct Login {
    std::optional<User> user;
    /// More than zero if there have been too many failures, and the password was not even looked at.
    Duration retry_after{};
    /// It changes with the user's password. A session that keeps it can ask Accounts::resume().
    std::string seal;
};

/// The NEAM's users and owners: those in the store, and those of `[[neam.user]]`, which are never stored.
/// Any thread may use it, but it blocks. What takes an `actor` is for administrators and throws Forbidden to
/// others; a change that cannot be made throws BadInput with the cause.
class Accounts {
public:
    /// A clock that never steps.
    using Uptime = std::function<Duration()>;

    Accounts(std::shared_ptr<AccountStore> store, const settings::Table& neam, Uptime uptime = {});
    ~Accounts();

    /// The first phase of a reload. The task puts the table's users in force, and so ends the sessions of
    /// those who have gone or have a new password.
    Task prepare(const settings::Table& neam);

    /// Failures are throttled by name and address. A password is hashed only until it has been right once.
    Login log_in(std::string_view name, std::string_view password, const net::Peer& peer);
    /// The configured user whom this peer's certificate alone identifies.
    std::optional<User> user_by_certificate(const net::Peer& peer) const;
    /// The user as they are now, unless they have been removed or their password has changed.
    std::optional<User> resume(const std::string& name, const std::string& seal) const;

    std::vector<User> users(const User& actor) const;
    void add_user(const User& actor, User user, std::string_view password);
    /// Replaces the user's owners and role.
    void update_user(const User& actor, User user);
    /// Users may set their own password too.
    void set_password(const User& actor, std::string_view name, std::string_view password);
    void remove_user(const User& actor, std::string_view name);

    /// Those that this user acts for; for an administrator, all.
    std::vector<Owner> owners(const User& user) const;
    void add_owner(const User& actor, std::string_view name);
    /// Only an owner without points can go.
    void remove_owner(const User& actor, std::string_view name);

private:
    struct State;
    std::unique_ptr<State> state_;
};

}  // namespace haligate::nead
