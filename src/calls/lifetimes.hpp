#pragma once

#include <optional>
#include <set>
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
    const Span& of(const std::string& id) const { return spans_.at(id); }
    void remove(const std::string& id);

    /// The call that ran out first, if any has.
    std::optional<std::string> overdue(Duration uptime) const;

private:
    std::unordered_map<std::string, Span> spans_;
    /// Points to the keys of spans_, which never move.
    std::set<std::pair<Duration, const std::string*>> order_;
};

}  // namespace haligate::calls
