#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "nead/neam/record.hpp"

/// What the NEAM needs of storage. Any thread may use these. They block, and throw if storage fails.
namespace haligate::nead {

/// One transaction, during which nobody else changes any point. It is undone unless commit() is reached.
class PointChanges {
public:
    virtual ~PointChanges() = default;

    /// Names the points that latest() will be asked for next, so that a distant store can fetch them
    /// together.
    virtual void expect(std::span<const Mac> macs) = 0;
    /// The latest version, which may be the point's deletion.
    virtual std::optional<Record> latest(Mac mac) = 0;
    /// Makes `record` the version after `previous`, which is what latest() gave. Creates its owner if need
    /// be, and takes the point out of the review queue unless the record has a suspicion.
    virtual void put(const Record& record, const std::optional<Record>& previous) = 0;
    virtual void commit() = 0;
};

/// Which points to go through, in the order of their versions.
struct PointRange {
    /// Empty for every owner's.
    std::string owner;
    /// Start beyond this version; 0 starts with the first.
    std::int64_t after = 0;
    bool newest_first = false;
};

class PointStore {
public:
    virtual ~PointStore() = default;

    virtual std::unique_ptr<PointChanges> begin() = 0;

    /// Newest first, deletions included.
    virtual std::vector<Record> history(Mac mac, std::size_t most) = 0;
    /// Shows each point that exists to `visit`, until that returns false.
    virtual void scan(const PointRange& range, const std::function<bool(Record)>& visit) = 0;

    /// Longest waiting first.
    virtual std::vector<Suspect> suspects(std::size_t skip, std::size_t most) = 0;
};

struct Account {
    User user;
    std::string password_hash;
};

class AccountStore {
public:
    virtual ~AccountStore() = default;

    virtual std::optional<Account> account(const std::string& name) = 0;
    virtual std::vector<User> users() = 0;
    /// False if the name is taken. This and update_user() create the user's owners if need be.
    virtual bool add_account(const Account& account) = 0;
    /// This and the next two give false if there is no such user.
    virtual bool update_user(const User& user) = 0;
    virtual bool set_password_hash(const std::string& name, const std::string& hash) = 0;
    virtual bool remove_account(const std::string& name) = 0;

    virtual std::vector<Owner> owners() = 0;
    /// False if it exists.
    virtual bool add_owner(const std::string& name) = 0;
    /// False if it does not exist, or still has points.
    virtual bool remove_owner(const std::string& name) = 0;
};

}  // namespace haligate::nead
