#include "store/nead_accounts.hpp"

#include <algorithm>

namespace haligate::store {
namespace {

using nead::Account;
using nead::User;

std::vector<std::string> owners_of(Database& database, const std::string& user) {
    std::vector<std::string> owners;
    for (Rows rows = database.query("SELECT owner_name FROM user_owners WHERE user_name = ?", user);
         rows.next();) {
        owners.emplace_back(rows.text(0));
    }
    std::ranges::sort(owners);
    return owners;
}

class Accounts final : public nead::AccountStore {
public:
    explicit Accounts(std::shared_ptr<Pool> pool) : pool_(std::move(pool)) {}

    std::optional<Account> account(const std::string& name) override {
        const Pool::Lease database = pool_->lease();
        Rows rows = database->query("SELECT is_administrator, password_hash FROM users WHERE name = ?", name);
        if (!rows.next()) {
            return std::nullopt;
        }
        return Account{{name, owners_of(*database, name), rows.integer(0) != 0}, std::string(rows.text(1))};
    }

    std::vector<User> users() override {
        const Pool::Lease database = pool_->lease();
        std::vector<User> users;
        for (Rows rows = database->query("SELECT name, is_administrator FROM users"); rows.next();) {
            const std::string name(rows.text(0));
            users.push_back({name, owners_of(*database, name), rows.integer(1) != 0});
        }
        return users;
    }

    bool add_account(const Account& account) override {
        return save_user(account.user,
                         "INSERT INTO users (is_administrator, name, password_hash) VALUES (?, ?, ?) "
                         "ON CONFLICT DO NOTHING",
                         account.password_hash);
    }

    bool update_user(const User& user) override {
        return save_user(user, "UPDATE users SET is_administrator = ? WHERE name = ?");
    }

    bool set_password_hash(const std::string& name, const std::string& hash) override {
        return pool_->lease()->run("UPDATE users SET password_hash = ? WHERE name = ?", hash, name) > 0;
    }

    bool remove_account(const std::string& name) override {
        return pool_->lease()->run("DELETE FROM users WHERE name = ?", name) > 0;
    }

    std::vector<nead::Owner> owners() override {
        const Pool::Lease database = pool_->lease();
        std::vector<nead::Owner> owners;
        for (Rows rows = database->query("SELECT name, points FROM owners"); rows.next();) {
            owners.push_back({std::string(rows.text(0)), rows.integer(1)});
        }
        return owners;
    }

    bool add_owner(const std::string& name) override {
        const Pool::Lease database = pool_->lease();
        Transaction transaction(*database, Transaction::alone);
        const bool is_new = insert_owner(*database, name);
        transaction.commit();
        return is_new;
    }

    bool remove_owner(const std::string& name) override {
        const Pool::Lease database = pool_->lease();
        // An import that is giving this owner its first points counts them only when it commits.
        Transaction transaction(*database, Transaction::alone);
        const bool is_gone = database->run("DELETE FROM owners WHERE name = ? AND points = 0", name) > 0;
        transaction.commit();
        return is_gone;
    }

private:
    /// `sql` takes the user's role and name, and then `more`.
    template <typename... Values>
    bool save_user(const User& user, std::string_view sql, const Values&... more) {
        const Pool::Lease database = pool_->lease();
        Transaction transaction(*database, Transaction::alone);
        if (database->run(sql, user.is_administrator, user.name, more...) == 0) {
            return false;
        }
        database->run("DELETE FROM user_owners WHERE user_name = ?", user.name);
        for (const std::string& owner : user.owners) {
            insert_owner(*database, owner);
            database->run("INSERT INTO user_owners (user_name, owner_name) VALUES (?, ?)", user.name, owner);
        }
        transaction.commit();
        return true;
    }

    std::shared_ptr<Pool> pool_;
};

}  // namespace

bool insert_owner(Database& database, const std::string& name) {
    return database.run(
               "INSERT INTO owners (id, name, points) "
               "VALUES ((SELECT COALESCE(MAX(id), 0) + 1 FROM owners), ?, 0) ON CONFLICT DO NOTHING",
               name) > 0;
}

std::shared_ptr<nead::AccountStore> open_accounts(std::shared_ptr<Pool> pool) {
    return std::make_shared<Accounts>(std::move(pool));
}

}  // namespace haligate::store
