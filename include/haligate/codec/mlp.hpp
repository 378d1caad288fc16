#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "haligate/codec/xml.hpp"
#include "haligate/location/identity.hpp"
#include "haligate/mapping/etsi.hpp"
#include "haligate/mapping/methods.hpp"

/// The emergency services of OMA MLP 3.0.0 to 3.5, and their profile in ETSI TS 102 164.
namespace haligate::mlp {

inline constexpr std::string_view media_type = "text/xml";

enum class Version { v3_0, v3_1, v3_2, v3_3, v3_4, v3_5 };

/// "3.5.0"
std::string_view name_of(Version version);
/// Reads "3.4", "3.4.0" or "3.4.1".
std::optional<Version> version_named(std::string_view name);

/// The result codes that have a meaning here. A peer may send any other number.
enum class Resid : int {
    ok = 0,
    system_failure = 1,
    unspecified_error = 2,
    unauthorized_application = 3,
    unknown_subscriber = 4,
    absent_subscriber = 5,
    position_method_failure = 6,
    congestion_in_location_server = 101,
    unsupported_version = 103,
    too_many_position_items = 104,
    format_error = 105,
    syntax_error = 106,
    element_not_supported = 107,
    service_not_supported = 108,
    invalid_element_value = 110,
    invalid_attribute_value = 111,
    element_value_not_supported = 112,
    attribute_value_not_supported = 113,
    qop_not_attainable = 201,
    positioning_not_allowed = 202,
};

/// "UNKNOWN SUBSCRIBER". Empty for a code that MLP does not define.
std::string_view slogan_of(Resid resid);

/// Readers throw one for the server to send back.
struct Result {
    Resid resid = Resid::ok;
    std::string add_info;

    /// "4 UNKNOWN SUBSCRIBER: no such call"
    std::string describe() const;
};

struct Credentials {
    std::string id;
    std::string password;
};

/// What every message has, and the one service element within it.
struct Envelope {
    /// From the root's `ver`, else from the DOCTYPE. Inner `ver` attributes are too often wrong to count.
    std::optional<Version> version;
    /// The root's `ver`, if it names no version that is known.
    std::string unknown_version;
    std::optional<Credentials> client;
    /// Such as eme_lir, emerep or gem. It has no name if the envelope is empty.
    xml::Element service;
};

/// The root is that of an MLP message, with or without its envelope.
bool is_mlp(const xml::Element& root);
/// Throws BadInput if the bytes are not XML.
Envelope read_envelope(std::string_view bytes);
/// The message in UTF-8 with every pwd emptied, for keeping or showing.
std::string without_passwords(std::string_view bytes);

struct Msid {
    std::string type = "MSISDN";
    std::string value;
    bool is_encrypted = false;
    bool operator==(const Msid&) const = default;
};

/// How a request or a position names its caller.
struct Target {
    std::vector<Msid> msids;
    std::string esrd;
    std::string esrk;
    std::string trans_id;
    bool operator==(const Target&) const = default;
};

/// Every identity, best first. MLP demands an msid, so a call that has only an ESRK repeats it as one.
Target target_of(const Identities& identities);
/// What cannot be used goes to `losses`. Throws a Result that says why, if what is left names no call.
Identities identities_of(const Target& target, Losses& losses);

// Requests

enum class LocType {
    current,
    last,
    current_or_last,
    last_or_current,
    initial,
    current_and_intermediate,
    location_uri,
    // ETSI TS 102 164 C.3.4
    current_fast,
    current_accurate,
};
enum class Delay { none, low, tolerant };
enum class PositionData { shape, civicloc, shape_and_civicloc };

/// MLP's names for the values of those, in their order.
const std::vector<std::string>& loc_type_names();
const std::vector<std::string>& delay_names();
const std::vector<std::string>& position_data_names();

struct Accuracy {
    double metres = 0;
    /// A miss is a failure, rather than an answer marked qos_not_met.
    bool is_assured = false;
    bool operator==(const Accuracy&) const = default;
};

/// eqop
struct Quality {
    std::optional<Delay> resp_req;
    std::optional<Duration> resp_timer;
    /// From hor_acc or ll_acc.
    std::optional<Accuracy> horizontal;
    std::optional<Accuracy> vertical;
    std::optional<Duration> max_loc_age;
    bool operator==(const Quality&) const = default;
};

struct GeoInfo {
    PositionData wanted = PositionData::shape;
    /// Nothing else may be given.
    bool is_strict = false;
    bool operator==(const GeoInfo&) const = default;
};

struct PushAddress {
    std::string url;
    Credentials credentials;
};

/// eme_lir
struct Request {
    std::vector<Target> targets;
    Quality quality;
    std::optional<GeoInfo> geo_info;
    std::optional<LocType> loc_type;
    bool is_async = false;
    std::optional<PushAddress> push_address;
};

/// Throws the Result that refuses it.
Request read_request(const xml::Element& eme_lir);
/// Leaves out what the version cannot say. Before 3.2, an ESRK or ESRD is among that.
std::string write_request(const Request& request, Version version, const Credentials& client);

// Answers and reports

enum class Service { eme_lia, eme_lirep, emerep, slia, slirep, slrep, gem };
enum class Trigger { origination, release, handover };

/// "EME_ORG", "EME_REL" and "EME_HO".
const std::vector<std::string>& trigger_names();

/// target_serving_node: where a call has gone by handover.
struct ServingNode {
    /// An AMF, which needs version 3.5, rather than an MME.
    bool is_amf = false;
    std::string name;
    std::string realm;
};

/// eme_pos or pos
struct Position {
    Target target;
    Location location;
    /// poserr. An ETSI peer may give an address beside it.
    std::optional<Result> error;
    bool qos_not_met = false;
    /// MLP 3.5's alternative to a location.
    std::string location_uri;
    /// The serving cell's numbers, joined by hyphens. It is read, and never written.
    std::string cell;
    /// It is written, and never read.
    std::optional<ServingNode> serving_node;
    /// The lines as they came, or to be written instead of those that the address would give.
    std::optional<mapping::CallerLocation> caller_location;
};

struct Response {
    Service service = Service::eme_lia;
    /// For hdr, which a report or an eme_lirep has.
    std::optional<Credentials> client;
    /// For emerep. EME_HO needs version 3.4.
    Trigger trigger = Trigger::origination;
    std::string req_id;
    std::vector<Position> positions;
    /// The failure of the whole request.
    std::optional<Result> error;
};

enum class Profile { oma, etsi };
enum class Coordinates {
    /// "51 30 50.400N"
    dms,
    /// "51.514"
    decimal,
    /// "N51.514"
    etsi,
};

/// How one peer speaks.
struct Dialect {
    Version version = Version::v3_5;
    Profile profile = Profile::oma;
    /// Nothing for the profile's own.
    std::optional<Coordinates> coordinates;
    /// Every shape with a size goes as a CircularArea (ETSI TS 102 164 C.1).
    bool circles = false;
    /// An address without a position goes beside a pd that has no shape, which the DTD forbids.
    bool shapeless_pd = false;
    /// The haligate_method element carries an address's method token.
    bool method_extension = false;
};

struct Tables {
    const mapping::Methods& methods;
    const mapping::Etsi& etsi;
};

/// Reads any Service. Throws a Result for another service, or for a message that says nothing. An address is
/// rated CVC, unless the dialect has the method extension and the message uses it.
Response read_response(const Envelope& envelope, const Dialect& dialect, const mapping::Methods& methods,
                       Losses& losses);
/// Writes eme_lia, eme_lirep or emerep. `now` stands in for a time that a location lacks. A position of
/// which the dialect can carry nothing becomes a poserr.
std::string write_response(const Response& response, const Dialect& dialect, const Tables& tables, Time now,
                           Losses& losses);
std::string write_gem(const Result& result, Version version);

}  // namespace haligate::mlp
