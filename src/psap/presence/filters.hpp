#pragma once

#include <vector>

#include "haligate/codec/filter.hpp"

namespace haligate::psap::presence {

/// The filters in force on one subscription (RFC 4660, RFC 6447).
class Filters {
public:
    /// Adds, replaces, disables and removes filters. Throws BadInput if too many would be in force.
    void apply(std::vector<filter::Filter> changes);

    /// What to notify of a location, in order. Empty if it holds nothing that will do.
    std::vector<pidf::Kind> kinds_of(const Location& location) const;
    /// Whether `current`, which follows `previous`, is news to a subscriber that was last sent `notified`.
    bool pass(const Location& notified, const Location& previous, const Location& current) const;

private:
    std::vector<filter::Filter> filters_;
};

}  // namespace haligate::psap::presence
