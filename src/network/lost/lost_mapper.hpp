#pragma once

#include <map>
#include <string>

#include "haligate/codec/lost.hpp"
#include "net/http/client.hpp"
#include "network/lost/lost_server.hpp"
#include "routing/ports.hpp"
#include "support/alarms.hpp"

namespace haligate::network {

/// Asks a LoST server who serves a place (RFC 5222), without blocking. Use it only on its loop. The timeout
/// covers a query with all its redirects, and an answer is remembered for as long as it allows.
class LostMapper final : public routing::Mapper {
public:
    LostMapper(LostSettings settings, net::EventLoop& loop, Alarms& alarms);

    void find(const routing::Place& place, const std::string& service, Done done) override;

private:
    struct Query {
        std::string body;
        Duration deadline;
        Done done;
        int redirects = 0;
    };

    struct Memory {
        std::vector<routing::Psap> psaps;
        Time expires;
    };

    void send(const std::string& url, const Query& query);
    void take(const lost::Response& response, Query query);
    void fail(const std::string& cause, const Query& query);

    LostSettings settings_;
    net::EventLoop& loop_;
    Alarms& alarms_;
    net::HttpClient client_;
    /// By request.
    std::map<std::string, Memory> remembered_;
    Duration next_try_{};
};

}  // namespace haligate::network
