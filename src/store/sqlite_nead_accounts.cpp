#include "store/sqlite_nead_file.hpp"

namespace haligate::store {
namespace {

using nead::Account;
using nead::User;

std::vector<std::string> owners_of(Database& database, const std::string& user) {
    std::vector<std::string> owners;
    for (Rows rows =
             database.query("SELECT owner_name FROM user_owners WHERE user_name = ? ORDER BY 1", user);
         rows.next();) {
        owners.emplace_back(rows.text(0));
    }
    return owners;
}

class SqliteAccounts final : public nead::AccountStore {
public:
    explicit SqliteAccounts(std::shared_ptr<NeadFile> file) : file_(std::move(file)) {}

    std::optional<Account> account(const std::string& name) override {
        const NeadFile::Lease database = file_->lease();
        Rows rows = database->query("SELECT is_administrator, password_hash FROM users WHERE name = ?", name);
        if (!rows.next()) {
            return std::nullopt;
        }
        return Account{{name, owners_of(*database, name), rows.integer(0) != 0}, std::string(rows.text(1))};
    }

    std::vector<User> users() override {
        const NeadFile::Lease database = file_->lease();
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
        return file_->lease()->run("UPDATE users SET password_hash = ? WHERE name = ?", hash, name) > 0;
    }

    bool remove_account(const std::string& name) override {
        return file_->lease()->run("DELETE FROM users WHERE name = ?", name) > 0;
    }

    std::vector<nead::Owner> owners() override {
        const NeadFile::Lease database = file_->lease();
        std::vector<nead::Owner> owners;
        for (Rows rows = database->query("SELECT name, points FROM owners"); rows.next();) {
            owners.push_back({std::string(rows.text(0)), rows.integer(1)});
        }
        return owners;
    }

    bool add_owner(const std::string& name) override { return insert_owner(*file_->lease(), name); }

    bool remove_owner(const std::string& name) override {
        return file_->lease()->run("DELETE FROM owners WHERE name = ? AND points = 0", name) > 0;
    }

private:
    /// `sql` takes the user's role and name, and then `more`.
    template <typename... Values>
    bool save_user(const User& user, std::string_view sql, const Values&... more) {
        const NeadFile::Lease database = file_->lease();
        Transaction transaction(*database);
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

    std::shared_ptr<NeadFile> file_;
};

}  // namespace

std::shared_ptr<nead::AccountStore> sqlite_accounts(std::shared_ptr<NeadFile> file) {
    return std::make_shared<SqliteAccounts>(std::move(file));
}

}  // namespace haligate::store
