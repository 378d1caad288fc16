#pragma once

#include <map>
#include <mutex>
#include <optional>
#include <string>

#include "support/scheduler.hpp"

namespace haligate::manage::web {

struct Session {
    std::string user;
    /// For nead::Accounts::resume().
    std::string seal;
    /// Every form carries it, and another site's page cannot know it.
    std::string form_token;
};

/// Who is logged in. It is kept in memory, so a restart logs everyone out. Any thread may use it.
class Sessions {
public:
    static constexpr Duration lifetime = std::chrono::hours(12);
    /// Beyond either bound, the session that has been idle longest ends.
    static constexpr std::size_t most_for_one_user = 20;
    static constexpr std::size_t most = 10'000;

    Sessions(const Scheduler& clock, Duration idle_limit) : clock_(clock), idle_limit_(idle_limit) {}

    /// Returns the secret for the cookie.
    std::string open(const std::string& user, const std::string& seal);
    /// Counts as use.
    std::optional<Session> find(std::string_view secret);
    void close(std::string_view secret);

    /// Keeps a message for the session's next page, and returns the one that was there.
    std::string exchange_notice(std::string_view secret, std::string notice);

private:
    struct Entry {
        Session session;
        Duration opened;
        Duration used;
        std::string notice;
    };

    bool has_expired(const Entry& entry) const;
    /// Among this user's sessions, or everyone's if the name is empty.
    void make_room(const std::string& user, std::size_t bound);

    const Scheduler& clock_;
    Duration idle_limit_;
    std::mutex mutex_;
    /// By the secret's digest, so that the time of a search tells nothing.
    std::map<std::string, Entry> entries_;
};

}  // namespace haligate::manage::web
