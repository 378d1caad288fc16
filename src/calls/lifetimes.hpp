#pragma once

#include <map>
#include <optional>
#include <string>

#include "haligate/base/time.hpp"
#include "support/text_map.hpp"

namespace haligate::calls {

/// When each call runs out, as an uptime, so that no step of the time of day ends one. It takes no lock.
class Lifetimes {
public:
    struct Span {
        Duration opened;
        Duration ends;
    };

    void set(const std::string& id, Span span);
    /// The call must have been set.
    const Span& of(const std::string& id) const { return entries_.find(id)->span; }
    void remove(const std::string& id);

    /// The first call whose turn has come, if any has. A call that is renewed keeps its turn, because moving
    /// it each time would cost more than looking at it once in vain.
    std::optional<std::string> next_due(Duration uptime) const;
    /// Moves the call's turn to its end. False if it is there already.
    bool postpone(const std::string& id);

private:
    using Order = std::multimap<Duration, std::string>;

    struct Entry {
        Span span;
        std::optional<Order::iterator> turn;
    };

    void line_up(const std::string& id, Entry& entry);

    TextMap<Entry> entries_;
    Order order_;
};

}  // namespace haligate::calls
