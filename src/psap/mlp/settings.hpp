#pragma once

#include <vector>

#include "calls/memo.hpp"
#include "haligate/codec/mlp.hpp"
#include "net/access.hpp"
#include "net/http/fetch.hpp"

namespace haligate::psap {

/// Where and how a client is sent emerep and eme_lirep.
struct PushSettings {
    /// Its stored address. The URL is empty if it has none.
    mlp::PushAddress address;
    std::vector<mlp::Trigger> triggers;
    /// What a request's pushaddr may name.
    std::vector<net::Network> networks;
    std::vector<std::string> host_names;
    net::FetchOptions transport{.timeout = std::chrono::seconds(5)};
    /// How long a message is worth trying.
    Duration retry_for = std::chrono::minutes(10);
    std::size_t longest_queue = 10'000;

    /// A name is never resolved to see whether it lies in a network: its owner could move it afterwards.
    bool allows(const net::Url& url) const;
};

struct MlpClient {
    net::Client rule;
    /// Its version is for pushes, and for a request that names none.
    mlp::Dialect dialect;
    bool may_ask = true;
    bool may_report = false;
    /// It may give an ESRK as its msid.
    bool by_key = false;
    /// It may ask about a caller who has no call here (docs/l0.md).
    bool forwards_unknown = false;
    PushSettings push;
    calls::Memo::Key memo_key = calls::Memo::new_key();
};

struct MlpSettings {
    std::vector<MlpClient> clients;
    /// The longest waits: for LOW_DELAY, for a request that says nothing, and for any other.
    Duration low_delay_wait = std::chrono::seconds(2);
    Duration default_wait = std::chrono::seconds(8);
    Duration longest_wait = std::chrono::seconds(30);
    std::size_t most_msids = 32;
    mapping::Methods methods;
    mapping::Etsi etsi;

    /// Outside a lab, a client that may report must have a credential.
    static MlpSettings read(const settings::Table& table, bool is_lab, const mapping::Files& files = {});

    mlp::Tables tables() const { return {methods, etsi}; }
    /// Null if there is none.
    const MlpClient* find(std::string_view id) const;
    /// The client that hdr names, if its password, address and certificate are right.
    const MlpClient* named_by(const mlp::Credentials& header, const net::Peer& peer) const;
    /// For a report without hdr: the client that HTTP alone admits, preferring one that may report.
    const MlpClient* admitted_by(const net::HttpRequest& http) const;
};

}  // namespace haligate::psap
