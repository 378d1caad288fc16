#pragma once

#include <vector>

#include "calls/location_uris.hpp"
#include "calls/rendered.hpp"
#include "haligate/codec/held.hpp"
#include "net/access.hpp"
#include "net/http/message.hpp"

namespace haligate::psap {

struct HeldSettings {
    struct Client {
        net::Client rule;
        /// It may name a caller, and need not hold a location URI (RFC 6155 clause 4.2).
        bool by_identity = false;
        /// It may ask about a caller who has no call here (docs/l0.md).
        bool forwards_unknown = false;
    };

    std::vector<Client> clients;
    /// The longest waits for emergencyRouting, for emergencyDispatch or a number, and for no responseTime.
    Duration routing_wait = std::chrono::seconds(3);
    Duration dispatch_wait = std::chrono::seconds(30);
    Duration default_wait = std::chrono::seconds(3);

    static HeldSettings read(const settings::Table& table);
};

/// Dereferences location URIs (RFC 6753), and at any other path answers requests by identity (RFC 6155).
class HeldFace {
public:
    HeldFace(HeldSettings settings, calls::Calls& calls, const calls::LocationUris& uris,
             const mapping::Methods& methods);

    void handle(const net::HttpRequest& http, const net::Respond& respond) const;

private:
    struct Query {
        net::Respond respond;
        calls::Record record;
        held::Request request;
        bool is_dereference = false;
        bool may_refresh = true;
        bool wants_bare_pidf = false;
    };

    void dereference(const net::HttpRequest& http, Query& query) const;
    void ask_by_identity(const net::HttpRequest& http, Query& query, bool may_forward) const;
    void bid(const calls::CallPtr& call, Query query) const;
    void answer(Query& query, const calls::Answer& found) const;
    /// Throws held::Error if an exact request cannot be met.
    calls::Rendered render(const Query& query, const calls::Answer& found, bool gives_uri) const;
    void refuse(Query& query, const held::Error& error) const;
    void finish(Query& query, std::string outcome, net::HttpResponse response) const;

    HeldSettings settings_;
    calls::Calls& calls_;
    const calls::LocationUris& uris_;
    const mapping::Methods& methods_;
    calls::Memo::Key memo_key_ = calls::Memo::new_key();
};

}  // namespace haligate::psap
