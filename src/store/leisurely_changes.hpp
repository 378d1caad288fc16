#pragma once

#include <deque>
#include <string>
#include <vector>

#include "calls/call.hpp"
#include "support/text_map.hpp"

namespace haligate::store {

/// Changes that a crash may lose. While a surge of them lasts they are held back, and most are then overtaken
/// by their call's next change, which holds them too. It takes no lock.
class LeisurelyChanges {
public:
    /// Replaces the same call's. True if there was no other.
    bool add(const calls::CallPtr& call);
    void forget(const std::string& id) { newest_.erase(id); }
    bool empty() const { return order_.empty(); }

    /// The oldest few, or none in a surge.
    std::vector<calls::CallPtr> take_some(Duration uptime);
    std::vector<calls::CallPtr> take_all() { return take(order_.size()); }

private:
    std::vector<calls::CallPtr> take(std::size_t most);

    TextMap<calls::CallPtr> newest_;
    /// It may name calls that are forgotten.
    std::deque<std::string> order_;
    Duration counted_since_{};
    Duration::rep added_ = 0;
    bool is_surge_ = false;
};

}  // namespace haligate::store
