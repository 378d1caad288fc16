#pragma once

#include <map>
#include <optional>
#include <stdexcept>
#include <string>

#include "haligate/codec/e2_location.hpp"
#include "haligate/codec/json.hpp"
#include "net/http/fetch.hpp"
#include "net/listen_settings.hpp"

namespace haligate::lab {

/// The target lacks what a step needs, so whatever rests on that step is skipped.
class Lacking : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

/// How the target is told of calls.
enum class Feed { intake, emerep, slg, namf };
/// In that order. Each is the name of a face too.
const std::vector<std::string>& feed_names();

struct FaceKind {
    std::string_view name;
    bool has_url = true;
    /// The credentials of the lab profile, which serve unless an `id` is given.
    std::string_view lab_id;
    std::string_view lab_password;
    std::string_view help;
};
const std::vector<FaceKind>& face_kinds();

struct Face {
    /// A URL, or host:port.
    std::string address;
    std::string id;
    std::string password;
    net::FetchOptions transport;
    /// For a face without a URL to say so.
    bool uses_tls = false;
};

/// The gateway under test. docs/lab.md has the keys.
struct Target {
    /// Throws BadInput, with the line and key.
    static Target read(const settings::Table& table);

    /// Throws Lacking.
    const Face& face(std::string_view name) const;

    std::map<std::string, Face, std::less<>> faces;
    Feed feed = Feed::intake;
    e2::Dialect e2_dialect = e2::Dialect();
    bool emerep_has_method = false;
    std::string sip_transport;
    std::string np_owner;
    /// The NEAM has been given the scenarios' addresses, so to refuse one is a failure.
    bool has_addresses = false;
    std::string mme_realm;
    std::string gmlc_identity;
    std::string gmlc_realm;
    /// Where our own servers listen, if the target will contact them.
    std::optional<net::ListenSettings> amf;
    std::optional<net::ListenSettings> els;
    /// What the callers' numbers count up from. If empty, fictional ones are drawn.
    std::string first_msisdn;
    std::string first_esrk;
};

/// The target file that sets one face's address.
settings::Table face_table(std::string_view face, const std::string& address, const std::string& origin);
/// The target file that a ready line of `serve --lab` amounts to.
settings::Table table_of_ready_line(const json::Value& ready, const std::string& origin);

}  // namespace haligate::lab
