#pragma once

#include <optional>

#include "haligate/codec/explanation.hpp"
#include "haligate/codec/lcs.hpp"

/// Lg, between a GMLC and a 2G or 3G switch: the location operations of MAP (3GPP TS 29.002) in ITU TCAP.
/// They are only read, from a message that SCCP has already delivered whole.
namespace haligate::lg {

struct Message {
    enum class Kind {
        /// SubscriberLocationReport, and its result.
        report,
        acknowledgement,
        /// ProvideSubscriberLocation, and its result.
        request,
        answer,
        /// The failure of either.
        error,
    };

    Kind kind = Kind::report;
    lcs::Event event = lcs::Event::other;
    /// With any ESRK or ESRD, but not the cell.
    Identities caller;
    /// The number of the switch that reports, or of the GMLC that asks.
    std::string sender;
    lcs::Estimate estimate;
    /// The switch holds the call until it is given an ESRK or ESRD to route on.
    bool wants_routing = false;
    /// What a request asks for, in metres.
    std::optional<double> horizontal_accuracy;
    std::optional<double> vertical_accuracy;
    lcs::Failure failure = lcs::Failure::none;
};

/// Whether it starts as a TCAP Begin, Continue or End does.
bool looks_like_lg(std::string_view octets);

/// Reads the first component. Throws BadInput unless that belongs to one of the two operations. A bad field
/// is left out and named in `losses`.
Message read(std::string_view octets, Losses& losses);

/// Field by field. A broken message is explained as far as it goes.
Explanation explain(std::string_view octets);

}  // namespace haligate::lg
