#include "store/leisurely_changes.hpp"

#include <utility>

namespace haligate::store {
namespace {

/// A surge is more than one change a millisecond, over this long.
constexpr Duration counting_time(100);
/// Few enough to add little to a commit that somebody waits for.
constexpr std::size_t taken_at_once = 50;

}  // namespace

bool LeisurelyChanges::add(const calls::CallPtr& call) {
    const bool is_first = empty();
    ++added_;
    if (!std::exchange(newest_[call->id], call)) {
        order_.push_back(call->id);
    }
    return is_first;
}

std::vector<calls::CallPtr> LeisurelyChanges::take_some(Duration uptime) {
    if (const Duration counted = uptime - counted_since_; counted >= counting_time) {
        is_surge_ = std::exchange(added_, 0) > counted.count();
        counted_since_ = uptime;
        if (order_.size() > 2 * newest_.size()) {
            std::erase_if(order_, [&](const std::string& id) { return newest_.find(id) == nullptr; });
        }
    }
    return take(is_surge_ ? 0 : taken_at_once);
}

std::vector<calls::CallPtr> LeisurelyChanges::take(std::size_t most) {
    std::vector<calls::CallPtr> taken;
    for (; taken.size() < most && !empty(); order_.pop_front()) {
        if (calls::CallPtr* call = newest_.find(order_.front())) {
            taken.push_back(std::move(*call));
            newest_.erase(order_.front());
        }
    }
    return taken;
}

}  // namespace haligate::store
