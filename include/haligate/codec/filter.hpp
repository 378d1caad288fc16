#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "haligate/codec/pidf.hpp"

/// The location filters of a presence subscription: RFC 6447, in the format of RFC 4661.
namespace haligate::filter {

inline constexpr std::string_view media_type = "application/simple-filter+xml";

/// The caller is at least this far from the position last notified.
struct Moved {
    double metres = 0;
    bool operator==(const Moved&) const = default;
};

enum class MotionField { speed, heading };

/// An element has a new value. Each of `from`, `to` and `by` that is given must hold.
struct Changed {
    std::variant<CivicField, MotionField> element;
    std::optional<std::string> from;
    std::optional<std::string> to;
    std::optional<double> by;
    bool operator==(const Changed&) const = default;
};

/// The caller has crossed the edge of a circle or a polygon.
struct EnterOrExit {
    Shape region;
    bool operator==(const EnterOrExit&) const = default;
};

using Condition = std::variant<Moved, Changed, EnterOrExit>;
/// It fires when all of its conditions hold.
using Trigger = std::vector<Condition>;

/// What to notify.
struct LocationType {
    /// In the order asked. Empty means any.
    std::vector<pidf::Kind> kinds;
    bool exact = false;
    bool operator==(const LocationType&) const = default;
};

struct Filter {
    std::string id;
    std::string uri;
    /// It withdraws the earlier filter with this id.
    bool remove = false;
    bool enabled = true;
    std::optional<LocationType> what;
    /// Any one will do. With none, every change is notified.
    std::vector<Trigger> triggers;
};

/// Reads a filter-set. Throws BadInput, naming the cause, for one that cannot be applied as it is meant.
std::vector<Filter> read(std::string_view bytes);

/// Throws BadInput if there are over 64 filters, or over 64 conditions in all.
void check_size(const std::vector<Filter>& filters);

}  // namespace haligate::filter
