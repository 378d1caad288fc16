#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <variant>

#include "haligate/base/error.hpp"
#include "haligate/base/losses.hpp"
#include "haligate/codec/e2_wire.hpp"

/// The Emergency Services Protocol between an ALI (the ESME) and a GMLC, in ANSI TCAP. Absent texts are
/// empty.
namespace haligate::e2 {

// The codes of these two are in Wire.
enum class RequestType { initial, updated, updated_or_last_known, test };
enum class Result {
    initial,
    updated,
    last_known,
    not_available,
    disconnected,
    handed_off,
    inactive,
    unresponsive,
    refused,
    test,
};

/// The longest ESME id or company id.
inline constexpr std::size_t longest_id = 15;
/// Whether the text can be sent as either.
bool is_id(std::string_view text);

/// ESPOSREQ
struct Request {
    std::string esme_id;
    RequestType type = RequestType::initial;
    std::string esrk;
    std::string callback;
    std::string esrd;
    bool operator==(const Request&) const = default;
};

/// A GeographicPosition, in the codes that are sent. e2_location.hpp turns them into degrees and metres.
struct Position {
    enum class Shape : std::uint8_t { point, circle, circle_with_altitude };

    Shape shape = Shape::point;
    /// In steps of 90 / 2^23 degrees, negative in the south.
    std::int32_t latitude = 0;
    /// In steps of 360 / 2^24 degrees, negative in the west.
    std::int32_t longitude = 0;
    int uncertainty = 0;
    /// Metres above the ellipsoid.
    int altitude = 0;
    int altitude_uncertainty = 0;
    /// Per cent; 0 means unknown.
    int confidence = 0;
    bool operator==(const Position&) const = default;
};

struct PositionInformation {
    /// Mandatory: it is absent only if what was received could not be read.
    std::optional<Time> time;
    /// Without one, "location not available" is sent.
    std::optional<Position> position;
    std::optional<int> source;
    bool operator==(const PositionInformation&) const = default;
};

/// esposreq
struct Response {
    Result result = Result::not_available;
    std::optional<PositionInformation> information;
    std::string callback;
    std::string esrd;
    std::optional<Time> call_time;
    std::string min;
    std::string imsi;
    std::optional<int> call_status;
    std::string company_id;
    /// As on the wire: a run of XML elements, escaped.
    std::string location_description;
    bool operator==(const Response&) const = default;
};

/// The code of a Return Error.
enum class Error : std::uint8_t {
    system_failure = 1,
    unauthorized_request = 2,
    unexpected_data_value = 3,
    unrecognized_key = 4,
};

/// The problem of a Reject: its type, then its specifier (T1.114).
enum class Reject : std::uint16_t {
    unknown_component_type = 0x0101,
    incorrect_component_portion = 0x0102,
    badly_structured_component_portion = 0x0103,
    duplicate_invoke_id = 0x0201,
    unknown_operation = 0x0202,
    incorrect_parameter = 0x0203,
};

/// The cause of an Abort (T1.114).
enum class Abort : std::uint8_t {
    /// The application ended the transaction, and TCAP gave no cause.
    by_user = 0,
    unknown_package_type = 1,
    incorrect_transaction_portion = 2,
    badly_structured_transaction_portion = 3,
    unassigned_transaction_id = 4,
    no_resources = 6,
};

using Body = std::variant<Request, Response, Error, Reject, Abort>;

/// One TCAP package. An answer repeats the ids of its request; one is absent only if it could not be read.
struct Message {
    std::optional<std::uint32_t> transaction_id;
    std::optional<std::uint8_t> invoke_id;
    Body body;
    bool operator==(const Message&) const = default;
};

/// A package that cannot be used, though the stream that it came on can.
class Malformed : public BadInput {
public:
    Malformed(const std::string& cause, std::optional<Message> due)
        : BadInput(cause), reply(std::move(due)) {}

    /// The Abort, Reject or Return Error that its sender is due. An answer is never answered.
    std::optional<Message> reply;
};

/// The bytes to send, with any length prefix. Throws BadInput for a number or id that E2 cannot carry.
std::string encode(const Message& message, const Wire& wire);
/// Reads one package, as Framer gives it. A bad optional parameter is left out and named in `losses`.
/// Throws Malformed.
Message decode(std::string_view package, const Wire& wire, Losses& losses);

/// Finds the packages in a stream, however reads split or join them.
class Framer {
public:
    /// `wire` must outlive it.
    explicit Framer(const Wire& wire) : wire_(wire) {}

    void add(std::string_view bytes);
    /// The next whole package with any length prefix, valid until add(). Throws BadInput if the stream is not
    /// TCAP or a package is too long; nothing then marks where the next begins.
    std::optional<std::string_view> next();
    /// What has come of a package that is not yet whole.
    std::string_view rest() const { return std::string_view(buffer_).substr(taken_); }

private:
    const Wire& wire_;
    std::string buffer_;
    std::size_t taken_ = 0;
};

// Names for people and for JSON, such as "last_known" and "UnrecognizedKey".
std::string_view name_of(RequestType type);
std::string_view name_of(Result result);
std::string_view name_of(Error error);
std::string_view name_of(Reject problem);
std::string_view name_of(Abort cause);

}  // namespace haligate::e2
