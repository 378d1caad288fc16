#pragma once

#include <memory>

#include "calls/forwarding.hpp"
#include "haligate/mapping/files.hpp"
#include "haligate/mapping/methods.hpp"
#include "net/event_loop.hpp"
#include "settings/table.hpp"
#include "support/alarms.hpp"
#include "support/contact.hpp"

namespace haligate::network {

struct L0Question {
    Identities caller;
    calls::Want want = calls::Want::fresh;
    Duration timeout{};
    /// The server alone knows whether this caller has a call.
    bool is_forwarded = false;

    /// How long the server is told that it may take: less, so that its last word is in time.
    Duration allowance() const { return timeout - std::min<Duration>(timeout / 2, std::chrono::seconds(1)); }
};

struct L0Answer {
    calls::Locator::Result result;
    /// Without a location, why not: the protocol's own code, or what went wrong on the way. It is logged, so
    /// it quotes none of the server's text.
    std::string cause;
    /// The server or the link is at fault, whoever the caller.
    bool is_fault = false;

    static L0Answer fault(calls::Failure failure, std::string cause) {
        return {{.failure = failure}, std::move(cause), true};
    }
};

/// A GMLC or E-SLP, as one protocol reaches it. Apart from can_name(), use it only on its loop.
class L0Server {
public:
    using Done = std::function<void(L0Answer)>;

    virtual ~L0Server() = default;

    virtual void start() {}
    virtual void stop() {}
    /// A reload has made `twin` from the same table. True if this one takes its mappings and carries on, to
    /// keep a link up.
    virtual bool carries_on_for(const L0Server& /*twin*/) { return false; }
    /// Whether the protocol can ask by any of these.
    virtual bool can_name(const Identities& caller) const { return caller.names_a_call(); }
    /// Calls `done` once, at once or within the question's timeout.
    virtual void ask(const L0Question& question, Done done) = 0;
    virtual std::string address() const = 0;
};

struct L0Context {
    net::EventLoop& loop;
    Alarms& alarms;
    const mapping::Files& files;
    const mapping::Methods& methods;
    std::string country_code;
    /// Where a standing link tells its state, by the server's id.
    std::function<Contact*(const std::string&)> contact_of;
};

// Each of these reads one `[[l0.server]]` table.
std::unique_ptr<L0Server> make_mlp_server(const settings::Table& table, const L0Context& context);
std::unique_ptr<L0Server> make_held_server(const settings::Table& table, const L0Context& context);
std::unique_ptr<L0Server> make_e2_server(const settings::Table& table, const L0Context& context);

}  // namespace haligate::network
