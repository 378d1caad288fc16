#pragma once

#include <functional>
#include <map>
#include <memory>
#include <set>

#include "lab/clients/sip_subscriber.hpp"
#include "lab/scenario/expectation.hpp"
#include "lab/scenario/target.hpp"
#include "lab/scenario/verdict.hpp"

/// What the kinds of step share. Each reads its keys before anything runs, and returns what it will do.
namespace haligate::lab {

class Bench;
struct Turn;

/// Throws Lacking, or whatever kept it from an answer.
using Action = std::function<Answer(const Turn&)>;

/// A street address that the target's NEAM must know.
struct Address {
    CivicAddress civic;
    LatLon point;
};

struct Caller {
    Identities identities;
    Feed feed = Feed::intake;
    bool is_live = false;
    /// These are what the target returned, if it did.
    std::string intake_id;
    std::string held_uri;
    std::string sip_uri;

    std::unique_ptr<SipSubscriber> subscriber;
    /// How many of the subscriber's messages are in a transcript already.
    std::size_t sip_messages_shown = 0;
};

struct ReferencePoint {
    Mac mac;
    Radio radio = Radio::wifi;
};

/// One scenario as it runs.
struct Stage {
    Bench& bench;
    const Target& target;
    /// The same for all its scans and Nq queries.
    Mac ue_mac;
    std::string corr_id;
    /// Those that may have been provisioned, by name.
    std::map<std::string, ReferencePoint> points;
};

/// What a step acts on.
struct Turn {
    Stage& stage;
    Caller& caller;
    Transcript& messages;

    /// Adds an HTTP answer to the messages, and gives its `status`, `content_type`, `body` and any `error`.
    Answer heard(std::string_view protocol, const net::HttpResponse& response) const;
};

/// What a scenario file has named so far.
struct Names {
    const std::map<std::string, Address>& addresses;
    std::set<std::string> points;
    /// Of the step's caller.
    bool has_subscribed = false;
};

struct StepKind {
    /// What can go no further if the step is not carried out.
    enum class Reach { nothing, caller, scenario };

    std::string name;
    Action (*read)(const Section& step, Names& names);
    Vocabulary values;
    bool has_caller = true;
    Reach reach = Reach::nothing;
};

std::vector<StepKind> network_steps();
std::vector<StepKind> nead_steps();
std::vector<StepKind> psap_steps();
std::vector<StepKind> sip_steps();

/// Adds what Turn::heard() gives.
Vocabulary with_http(Vocabulary values);
/// Sends a request to a face, or to a path beneath it, with the face's credentials.
net::HttpResponse send_to(const Face& face, const std::string& path, net::HttpRequest request);

/// Reads `point`: one that has been provisioned, or "unknown" for a new one each time.
std::function<ReferencePoint(const Stage&)> read_point(const Section& section, const Names& names);
/// Asks the target's HELD server for the caller's location URIs.
void find_location_uris(const Turn& turn);

Answer release_call(const Turn& turn);
Answer remove_points(const Turn& turn);

}  // namespace haligate::lab
