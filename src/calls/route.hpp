#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "calls/call.hpp"

namespace haligate::calls {

/// A place that stands for a cell in routing. It says nothing of the caller, and may leave the gateway only
/// in answer to emergencyRouting (ATIS-0700042 6.1), so it is no Location and no Fix can hold it.
struct AssociatedLocation {
    CivicAddress civic;
    std::optional<LatLon> point;

    bool empty() const { return civic.empty() && !point; }
    bool operator==(const AssociatedLocation&) const = default;
};

/// Where a call was sent, and why.
struct Route {
    enum class Basis { position, address, cell, default_route };
    static constexpr std::array<std::string_view, 4> basis_names{"position", "address", "cell", "default"};

    Basis basis = Basis::default_route;
    std::string uri;
    std::string name;
    /// The other PSAPs that the caller may be with, likeliest first.
    std::vector<std::string> alternates;
    /// Each step of the decision, as a sentence.
    std::vector<std::string> reasons;
    /// Where the cell alone would have sent the call. Empty if the cell is unknown.
    std::string cell_uri;

    /// What it was routed on: at most one of these is set.
    FixPtr fix;
    AssociatedLocation associated;

    /// Empty unless the call's ESRK is from this PSAP's pool.
    std::string lent_esrk;
    /// The INVITE's Call-ID, and the URI at which to hear of that dialog's end.
    std::string session;
    std::string notifier;
    Duration took{};
    Time decided;

    std::string_view basis_name() const { return basis_names.at(static_cast<std::size_t>(basis)); }
};

}  // namespace haligate::calls
