#include "manage/web/sessions.hpp"

#include <utility>

#include "support/crypto.hpp"

namespace haligate::manage::web {

bool Sessions::has_expired(const Entry& entry) const {
    const Duration now = clock_.uptime();
    return now - entry.used >= idle_limit_ || now - entry.opened >= lifetime;
}

void Sessions::make_room(const std::string& user, std::size_t bound) {
    std::size_t count = 0;
    auto idlest = entries_.end();
    for (auto entry = entries_.begin(); entry != entries_.end(); ++entry) {
        if (user.empty() || entry->second.session.user == user) {
            idlest = ++count == 1 || entry->second.used < idlest->second.used ? entry : idlest;
        }
    }
    if (count >= bound) {
        entries_.erase(idlest);
    }
}

std::string Sessions::open(const std::string& user, const std::string& seal) {
    std::string secret = random_token();
    const std::scoped_lock lock(mutex_);
    std::erase_if(entries_, [&](const auto& entry) { return has_expired(entry.second); });
    make_room(user, most_for_one_user);
    make_room("", most);
    entries_[sha256(secret)] = {{user, seal, random_token()}, clock_.uptime(), clock_.uptime()};
    return secret;
}

std::optional<Session> Sessions::find(std::string_view secret) {
    const std::scoped_lock lock(mutex_);
    const auto found = entries_.find(sha256(secret));
    if (found == entries_.end() || has_expired(found->second)) {
        return std::nullopt;
    }
    found->second.used = clock_.uptime();
    return found->second.session;
}

void Sessions::close(std::string_view secret) {
    const std::scoped_lock lock(mutex_);
    entries_.erase(sha256(secret));
}

std::string Sessions::exchange_notice(std::string_view secret, std::string notice) {
    const std::scoped_lock lock(mutex_);
    const auto found = entries_.find(sha256(secret));
    return found == entries_.end() ? "" : std::exchange(found->second.notice, std::move(notice));
}

}  // namespace haligate::manage::web
