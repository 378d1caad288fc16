#pragma once

#include <map>

#include "haligate/codec/e2_location.hpp"
#include "net/standing_link.hpp"
#include "network/l0/server.hpp"

namespace haligate::network {

/// A GMLC that we ask as an ALI would: over one standing link, with heartbeats and overlapping transactions.
class E2Server final : public L0Server {
public:
    struct Settings {
        std::string id;
        std::string address;
        std::string esme_id;
        e2::Dialect dialect;
        Contact* contact = nullptr;
    };

    /// For a heartbeat's answer, after which the link counts as dead.
    static constexpr Duration heartbeat_timeout = std::chrono::seconds(10);

    E2Server(Settings settings, Scheduler& loop, const net::StandingLink::Dial& dial, Alarms& alarms);

    void start() override { link_.dial(); }
    void stop() override { link_.stop(); }
    bool carries_on_for(const L0Server& twin) override;
    bool can_name(const Identities& caller) const override;
    void ask(const L0Question& question, Done done) override;
    std::string address() const override { return settings_.address; }

private:
    class Session;

    struct Transaction {
        e2::Request request;
        bool is_forwarded = false;
        Done done;
        Timer deadline;
    };

    void open(Transaction transaction, Duration timeout);
    void send(std::uint32_t id, const e2::Request& request) const;
    void settle(std::uint32_t id, L0Answer answer);
    void on_connected(net::Connection& connection);
    void on_package(std::string_view package);
    void on_lost(std::string_view cause);
    void beat();

    Settings settings_;
    Scheduler& loop_;
    net::StandingLink link_;
    /// Null while the link is down, when transactions wait for one attempt to bring it up.
    net::Connection* connection_ = nullptr;
    std::string why_closed_;
    std::map<std::uint32_t, Transaction> open_;
    std::uint32_t last_id_ = 0;
    Timer next_beat_;
};

}  // namespace haligate::network
