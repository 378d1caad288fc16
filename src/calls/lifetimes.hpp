#pragma once

#include <map>
#include <optional>
#include <string>
#include <unordered_map>

#include "haligate/base/time.hpp"

namespace haligate::calls {

/// When each call runs out, as an uptime, so that no step of the time of day ends one. It takes no lock.
class Lifetimes {
public:
    struct Span {
        Duration opened;
        Duration ends;
    };

    void set(const std::string& id, Span span);
    const Span& of(const std::string& id) const { return entries_.at(id).span; }
    void remove(const std::string& id);

    /// The call that ran out first, if any has.
    std::optional<std::string> overdue(Duration uptime) const;

private:
    /// Points to the keys of entries_, which never move.
    using Order = std::multimap<Duration, const std::string*>;

    struct Entry {
        Span span;
        Order::iterator place;
    };

    std::unordered_map<std::string, Entry> entries_;
    Order order_;
};

}  // namespace haligate::calls
