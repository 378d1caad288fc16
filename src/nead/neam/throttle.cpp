#include "nead/neam/throttle.hpp"

#include <algorithm>

namespace haligate::nead {
namespace {

constexpr Duration longest_wait = std::chrono::minutes(5);
constexpr Duration memory = std::chrono::minutes(15);
constexpr std::size_t most_keys = 10'000;

}  // namespace

Duration Throttle::wait(const std::string& key, Duration now) const {
    const auto found = failures_.find(key);
    if (found == failures_.end() || found->second.count < free_attempts_) {
        return {};
    }
    const Duration pause = std::chrono::seconds(1 << std::min(found->second.count - free_attempts_, 10));
    return std::max(found->second.last + std::min(pause, longest_wait) - now, Duration());
}

void Throttle::note_failure(const std::string& key, Duration now) {
    if (failures_.size() >= most_keys && !failures_.contains(key)) {
        failures_.erase(
            std::ranges::min_element(failures_, {}, [](const auto& entry) { return entry.second.last; }));
    }
    Failures& failures = failures_[key];
    failures = {now - failures.last > memory ? 1 : failures.count + 1, now};
}

}  // namespace haligate::nead
