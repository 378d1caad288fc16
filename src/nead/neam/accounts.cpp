#include "nead/neam/accounts.hpp"

#include <algorithm>
#include <mutex>

#include <fmt/core.h>

#include "haligate/base/error.hpp"
#include "haligate/base/text.hpp"
#include "haligate/base/unicode.hpp"
#include "nead/neam/throttle.hpp"
#include "net/access.hpp"
#include "support/clock.hpp"
#include "support/live.hpp"
#include "support/log.hpp"
#include "support/password.hpp"

namespace haligate::nead {
namespace {

constexpr std::size_t longest_name = 100;
constexpr std::size_t shortest_password = 8;
constexpr std::size_t longest_password = 1000;

struct ConfiguredUser {
    User user;
    net::Client client;
    /// It changes with the password.
    std::string digest;
};

/// HTTP Basic has no room for a colon in a name.
User in_stored_form(User user) {
    user.name = to_lower(trim(user.name));
    if (user.name.empty() || user.name.size() > longest_name || clean_text(user.name) != user.name ||
        user.name.find_first_of(": ()") != std::string::npos) {
        throw BadInput(fmt::format("a user's name has 1 to {} characters, with no space, colon or bracket",
                                   longest_name));
    }
    std::ranges::transform(user.owners, user.owners.begin(), owner_name);
    std::ranges::sort(user.owners);
    user.owners.erase(std::ranges::unique(user.owners).begin(), user.owners.end());
    if (user.owners.empty() && !user.is_administrator) {
        throw BadInput("a user must act for an owner, or be an administrator");
    }
    return user;
}

ConfiguredUser read_user(const settings::Table& table) {
    const net::Client client = net::Client::read(table);
    if (!client.needs_credential()) {
        table.fail("", "a user needs a password or a certificate");
    }
    const User user{client.id, table.texts("owners"), table.flag("administrator", false), true};
    try {
        return {in_stored_form(user), client, sha256(client.id + ':' + table.secret("password"))};
    } catch (const BadInput& error) {
        table.fail("", error.what());
    }
}

std::vector<ConfiguredUser> read_users(const settings::Table& neam) {
    std::vector<ConfiguredUser> users;
    for (const settings::Table& table : neam.tables("user")) {
        ConfiguredUser one = read_user(table);
        if (std::ranges::any_of(
                users, [&](const ConfiguredUser& other) { return other.user.name == one.user.name; })) {
            table.fail("id", "an earlier user has this id");
        }
        users.push_back(std::move(one));
    }
    return users;
}

std::string hash_new_password(std::string_view password) {
    if (password.size() < shortest_password || password.size() > longest_password) {
        throw BadInput(
            fmt::format("a password has {} to {} characters", shortest_password, longest_password));
    }
    return hash_password(password);
}

void require_user(bool was_found, std::string_view name) {
    if (!was_found) {
        throw BadInput("there is no user " + quote(name));
    }
}

}  // namespace

struct Accounts::State {
    std::shared_ptr<AccountStore> store;
    Uptime uptime;
    Live<std::vector<ConfiguredUser>> configured;
    const std::string secret = random_bytes(32);

    /// One hash at a time: guesses then take one core at most, and cannot outrun the throttle side by side.
    std::mutex hashing;
    /// For what follows.
    std::mutex mutex;
    Throttle by_name{10};
    Throttle by_address{50};
    /// For each stored user, a quick digest of the password that was last right.
    std::map<std::string, std::string> verified;

    const ConfiguredUser* find_configured(std::string_view name) const {
        const std::vector<ConfiguredUser>& users = *configured;
        const auto found =
            std::ranges::find(users, name, [](const auto& one) -> std::string_view { return one.user.name; });
        return found == users.end() ? nullptr : &*found;
    }

    std::string changeable_name(std::string_view typed) const {
        std::string name = to_lower(trim(typed));
        if (find_configured(name) != nullptr) {
            throw BadInput(fmt::format("user {} is in the configuration file, and is changed there", name));
        }
        return name;
    }

    std::string seal_of(const std::string& password_hash) const {
        return to_hex(sha256(secret + password_hash));
    }

    /// Runs `check` unless the attempt must wait. It gives nothing if it cannot tell.
    template <typename Check>
    std::optional<Login> attempt(const std::string& name, const std::string& address, Check check) {
        const std::string key = address + ' ' + name;
        std::unique_lock lock(mutex);
        const Duration wait = std::max(by_name.wait(key, uptime()), by_address.wait(address, uptime()));
        if (wait > Duration()) {
            return Login{.retry_after = wait};
        }
        std::optional<Login> login = check(lock);
        if (login && login->user) {
            by_name.forget(key);
        } else if (login) {
            by_name.note_failure(key, uptime());
            by_address.note_failure(address, uptime());
            log::warning("refused a NEAM log-in", {{"peer", address}});
        }
        return login;
    }
};

Accounts::Accounts(std::shared_ptr<AccountStore> store, const settings::Table& neam, Uptime uptime)
    : state_(
          new State{std::move(store), uptime ? std::move(uptime) : steady_uptime, Live(read_users(neam))}) {}

Task Accounts::prepare(const settings::Table& neam) {
    return [this, users = std::make_shared<std::vector<ConfiguredUser>>(read_users(neam))] {
        state_->configured.replace(users);
    };
}

Accounts::~Accounts() = default;

Login Accounts::log_in(std::string_view name, std::string_view password, const net::Peer& peer) {
    using Lock = std::unique_lock<std::mutex>;
    State& state = *state_;
    const std::string id = to_lower(trim(name).substr(0, longest_name + 1));
    const std::string& address = peer.endpoint.host;
    if (const ConfiguredUser* one = state.find_configured(id)) {
        return *state.attempt(id, address, [&](Lock& /*held*/) {
            const bool is_right = one->client.admits(peer) && one->client.password.matches(password);
            return is_right ? Login{one->user, {}, state.seal_of(one->digest)} : Login();
        });
    }

    const std::optional<Account> account = state.store->account(id);
    const Login granted = account ? Login{account->user, {}, state.seal_of(account->password_hash)} : Login();
    const std::string digest = sha256(granted.seal + std::string(password));
    const auto recall = [&](Lock& /*held*/) {
        const auto found = state.verified.find(id);
        const bool is_known =
            account && found != state.verified.end() && equals_in_constant_time(found->second, digest);
        return is_known ? std::optional(granted) : std::nullopt;
    };
    if (const std::optional<Login> login = state.attempt(id, address, recall)) {
        return *login;
    }
    const std::scoped_lock turn(state.hashing);
    return *state.attempt(id, address, [&](Lock& held) {
        if (std::optional<Login> login = recall(held)) {
            return std::move(*login);
        }
        held.unlock();
        // An unknown name costs a hash too, so that the time taken does not tell who has an account.
        const bool is_right = account ? matches_password_hash(password, account->password_hash)
                                      : hash_password(password).empty();
        held.lock();
        if (is_right) {
            state.verified[id] = digest;
        }
        return is_right ? granted : Login();
    });
}

std::optional<User> Accounts::user_by_certificate(const net::Peer& peer) const {
    for (const auto& [user, client, digest] : *state_->configured) {
        if (!client.password.is_set() && client.admits(peer)) {
            return user;
        }
    }
    return std::nullopt;
}

std::optional<User> Accounts::resume(const std::string& name, const std::string& seal) const {
    if (const ConfiguredUser* one = state_->find_configured(name)) {
        return seal == state_->seal_of(one->digest) ? std::optional(one->user) : std::nullopt;
    }
    const std::optional<Account> account = state_->store->account(name);
    return account && seal == state_->seal_of(account->password_hash) ? std::optional(account->user)
                                                                      : std::nullopt;
}

std::vector<User> Accounts::users(const User& actor) const {
    actor.require_administrator();
    std::vector<User> users = state_->store->users();
    std::erase_if(users, [&](const User& user) { return state_->find_configured(user.name) != nullptr; });
    for (const ConfiguredUser& one : *state_->configured) {
        users.push_back(one.user);
    }
    std::ranges::sort(users, {}, &User::name);
    return users;
}

void Accounts::add_user(const User& actor, User user, std::string_view password) {
    actor.require_administrator();
    user.name = state_->changeable_name(user.name);
    if (!state_->store->add_account({in_stored_form(user), hash_new_password(password)})) {
        throw BadInput(fmt::format("there is a user {} already", user.name));
    }
    log::info("NEAM user added", {{"user", user.name}, {"by", actor.name}});
}

void Accounts::update_user(const User& actor, User user) {
    actor.require_administrator();
    user.name = state_->changeable_name(user.name);
    if (user.name == actor.name && !user.is_administrator) {
        throw BadInput("administrators cannot give up their own role");
    }
    require_user(state_->store->update_user(in_stored_form(user)), user.name);
    log::info("NEAM user changed", {{"user", user.name}, {"by", actor.name}});
}

void Accounts::set_password(const User& actor, std::string_view name, std::string_view password) {
    if (!equals_ignoring_case(name, actor.name)) {
        actor.require_administrator();
    }
    const std::string stored_name = state_->changeable_name(name);
    require_user(state_->store->set_password_hash(stored_name, hash_new_password(password)), name);
    log::info("NEAM password changed", {{"user", stored_name}, {"by", actor.name}});
}

void Accounts::remove_user(const User& actor, std::string_view name) {
    actor.require_administrator();
    const std::string stored_name = state_->changeable_name(name);
    if (stored_name == actor.name) {
        throw BadInput("administrators cannot remove themselves");
    }
    require_user(state_->store->remove_account(stored_name), name);
    log::info("NEAM user removed", {{"user", stored_name}, {"by", actor.name}});
}

std::vector<Owner> Accounts::owners(const User& user) const {
    std::vector<Owner> owners = state_->store->owners();
    // A configured user's owner reaches the store only with its first point.
    for (const ConfiguredUser& one : *state_->configured) {
        for (const std::string& name : one.user.owners) {
            if (std::ranges::count(owners, name, &Owner::name) == 0) {
                owners.push_back({name});
            }
        }
    }
    std::erase_if(owners, [&](const Owner& owner) { return !user.acts_for(owner.name); });
    std::ranges::sort(owners, {}, &Owner::name);
    return owners;
}

void Accounts::add_owner(const User& actor, std::string_view name) {
    actor.require_administrator();
    if (!state_->store->add_owner(owner_name(name))) {
        throw BadInput(fmt::format("there is an owner {} already", owner_name(name)));
    }
    log::info("NEAM owner added", {{"owner", owner_name(name)}, {"by", actor.name}});
}

void Accounts::remove_owner(const User& actor, std::string_view name) {
    const std::string owner = owner_name(name);
    for (const User& user : users(actor)) {
        if (std::ranges::count(user.owners, owner) > 0) {
            throw BadInput(fmt::format("user {} still acts for owner {}", user.name, owner));
        }
    }
    if (!state_->store->remove_owner(owner)) {
        const bool exists = std::ranges::count(owners(actor), owner, &Owner::name) > 0;
        throw BadInput(exists ? fmt::format("owner {} still has reference points", owner)
                              : "there is no owner " + owner);
    }
    log::info("NEAM owner removed", {{"owner", owner}, {"by", actor.name}});
}

}  // namespace haligate::nead
