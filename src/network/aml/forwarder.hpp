#pragma once

#include <deque>
#include <memory>
#include <unordered_set>

#include "haligate/codec/aml.hpp"
#include "net/http/message.hpp"
#include "net/tls.hpp"
#include "support/alarms.hpp"

namespace haligate::network {

/// Another country's AML server.
struct AmlDestination {
    /// The serving networks' country codes that it stands for.
    std::vector<std::string> mccs;
    net::Url url;
    net::TlsSettings tls;
    std::string user;
    std::string password;
    std::string hmac_key;

    /// The section's `[[forward]]` tables. Fails if two have an MCC in common.
    static std::vector<AmlDestination> read_all(const settings::Table& section);
};

/// Passes a roamer's message to the visited country, as the HTTPS form (ETSI TR 103 393 clause 5.2).
class AmlForwarder {
public:
    /// The HTTP status, or else zero and the cause.
    using Posted = std::function<void(int status, const std::string& cause)>;
    /// It must not block, and calls back on the loop.
    using Post = std::function<void(const AmlDestination&, net::HttpRequest, Posted)>;

    /// With waits of 1, 2, 4, 8 and 16 seconds between them. Any later, the location would be of little use.
    static constexpr int most_attempts = 6;
    static constexpr Duration timeout = std::chrono::seconds(5);
    static constexpr std::size_t most_pending = 1000;

    AmlForwarder(std::vector<AmlDestination> destinations, Post post, Scheduler& loop, Alarms& alarms);

    /// Does nothing unless the serving network is a destination's. Any thread may call it.
    void offer(const aml::Message& message);

private:
    struct Parcel;
    using ParcelPtr = std::shared_ptr<Parcel>;

    bool is_new(const std::string& body);
    void attempt(const ParcelPtr& parcel);
    void on_posted(const ParcelPtr& parcel, int status, const std::string& cause);
    void give_up(const Parcel& parcel, const std::string& cause);

    std::vector<AmlDestination> destinations_;
    Post post_;
    Scheduler& loop_;
    Alarms& alarms_;
    std::unordered_set<ParcelPtr> pending_;
    /// Digests of the last messages sent, so that a repeat goes once and two servers cannot play catch.
    std::deque<std::string> sent_;
};

}  // namespace haligate::network
