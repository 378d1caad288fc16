#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "haligate/base/error.hpp"
#include "haligate/location/civic.hpp"
#include "haligate/location/scan.hpp"

/// The messages of Np and Np': ATIS-0700028 Tables 7.10 to 7.25. docs/schemas/np.xsd describes them.
namespace haligate::np {

inline constexpr std::string_view media_type = "application/xml";
inline constexpr std::size_t most_records = 20'000;

enum class Action { query, add, modify, remove };

struct Identity {
    Radio radio = Radio::wifi;
    /// As it was sent. It need not be a good address, and in a query it may be "all".
    std::string text;
};

/// An address as it was sent: named values, whose names need not be PIDF-LO's, and any loose text.
struct Address {
    std::vector<std::pair<std::string, std::string>> values;
    std::string line;

    bool empty() const { return values.empty() && line.empty(); }
};

/// A fault in one field of one record.
struct Invalid {
    std::vector<std::string> fields;
    std::string message;
    /// For Np': the URI or CMA at fault.
    std::string value;
    std::vector<CivicAddress> alternatives;
};

/// A MAC-INFO, or just an identity that is queried or deleted.
struct Entry {
    Identity identity;
    Address address;
    std::string uri;
    std::string cma;
    /// The record is not laid out as it should be. The request's other records stand.
    std::optional<Invalid> fault;
};

struct Request {
    Action action = Action::query;
    std::string owner;
    /// A query without entries or filters, and a deletion without entries, mean all the owner's points.
    std::vector<Entry> entries;

    Address civic_filter;
    std::vector<std::string> uri_filter;
    std::vector<std::string> cma_filter;
    /// Ours: the NEXT of the page before.
    std::string after;
};

/// A request of a known kind that cannot be carried out as it is written.
class Malformed : public BadInput {
public:
    Malformed(Action action, const std::string& cause) : BadInput(cause), action_(action) {}
    Action action() const { return action_; }

private:
    Action action_;
};

/// Names are read in any case. Throws Malformed, or BadInput for what is no Np request at all.
Request read_request(std::string_view bytes);

struct Error {
    std::string code;
    std::string message;
};

/// OK, unless it holds an error, a fault, or what a query has found.
struct Outcome {
    /// None if the outcome is of the whole request.
    std::optional<Identity> identity;
    std::optional<Error> error;
    std::optional<Invalid> invalid;
    CivicAddress civic;
    std::string uri;
    std::string cma;
};

struct Response {
    Action action = Action::query;
    std::vector<Outcome> outcomes;
    /// Ours: a query has more to give, if it is sent again with this as its AFTER.
    std::string next;
};

std::string write_response(const Response& response);
/// The answer to what is no Np request at all.
std::string write_error(const Error& error);

}  // namespace haligate::np
