#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "haligate/location/identity.hpp"
#include "haligate/location/location.hpp"

/// What a GMLC and a core network say to each other (3GPP TS 23.271 and 23.273), whether on SLg or on Namf.
namespace haligate::lcs {

/// Each part is a text of digits, hexadecimal for the last two.
struct Cell {
    std::string mcc;
    std::string mnc;
    /// The location area of a 2G or 3G cell. Neither protocol gives a tracking area.
    std::string area;
    /// Seven digits for E-UTRA, nine for NR, and otherwise four.
    std::string id;

    /// What goes in Identities::cell: the four parts run together, in upper case, as in the
    /// utran-cell-id-3gpp of P-Access-Network-Info. Empty if no cell is known.
    std::string text() const;
    bool operator==(const Cell&) const = default;
};

struct Estimate {
    /// It has a time only if the message states one.
    Location location;
    /// In whole minutes.
    Duration age{};
    Cell cell;
};

enum class Event {
    origination,
    handover,
    release,
    /// The answer to a request that could not be met at the time.
    delayed,
    /// Nothing to do with an emergency.
    other,
};

struct Node {
    enum class Kind {
        unstated,
        /// An MME or SGSN, named by its Diameter identity and realm.
        diameter,
        /// Named by its instance id.
        amf,
        /// A circuit switch, or whatever else has no name here.
        other,
    };

    Kind kind = Kind::unstated;
    std::string name;
    std::string realm;
};

struct Report {
    Event event = Event::origination;
    /// Its MSISDN, IMSI and IMEI.
    Identities caller;
    Estimate estimate;
    /// Where a handover leads.
    Node target;
};

/// The accuracy asked for, in metres.
struct Quality {
    double horizontal = 50;
    double vertical = 3;
};

enum class Failure {
    none,
    unknown_subscriber,
    absent_subscriber,
    refused,
    positioning_failed,
    congestion,
    system
};

struct Answer {
    Estimate estimate;
    Failure failure = Failure::none;
};

/// An MSISDN's digits in the form of Identities::msisdn. Empty, and a loss, if they are no number.
std::string read_msisdn(std::string_view digits, Losses& losses);

/// What came of trying a position method (TS 29.171 clause 7.4.13).
enum class Usage { failed, unused, verified, used, perhaps_used };

struct MethodUse {
    /// As in mappings/methods.toml. Empty for a method that has no name there.
    std::string name;
    Usage usage = Usage::used;
    bool operator==(const MethodUse&) const = default;
};

/// For Location::sources: the methods that gave the fix, the most accurate kind first.
std::vector<std::string> sources_of(const std::vector<MethodUse>& uses);

/// The name of satellite positioning, such as "A-GPS".
std::string satellite_method(bool is_gps, bool is_assisted);

/// EUTRAN-Positioning-Data, which is aligned PER. If it is cut short, what came before is kept.
std::vector<MethodUse> read_eutran_methods(std::string_view octets, Losses& losses);
/// Empty if E-UTRAN has a code for none of them.
std::string write_eutran_methods(const std::vector<std::string>& sources);

/// The lists of the older radio networks, with one octet for each entry.
enum class MethodList { geran, utran, ganss, additional };
std::vector<MethodUse> read_methods(MethodList list, std::string_view octets);

}  // namespace haligate::lcs
