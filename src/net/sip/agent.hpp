#pragma once

#include <functional>
#include <memory>
#include <string>

#include "net/listen_settings.hpp"
#include "net/sip/transaction.hpp"
#include "support/scheduler.hpp"

namespace haligate::net::sip {

struct Stack;

/// A SIP user agent with a thread of its own, on which it runs its handlers, tasks and timers. It answers
/// OPTIONS itself, and 405 to a method that has no handler. Make, start, stop and destroy it on one thread.
class Agent final : public Scheduler {
public:
    /// Shown each message, less repeats and those that the agent's lower layers send or absorb.
    using Trace = std::function<void(bool is_sent, std::string text)>;

    struct Counts {
        /// Peers' requests that have not been answered, and ours.
        std::size_t owed = 0;
        std::size_t awaited = 0;
        /// As of a second ago.
        std::size_t connections = 0;
        /// The requests that it has shed with 503.
        std::uint64_t refused = 0;
    };

    Agent();
    ~Agent() override;

    // Set these up before start().

    /// Binds UDP and TCP on one port or, if the settings have `tls`, TLS. Each may be done once.
    /// `public_host` is how peers reach it. Returns what was bound, and throws BadInput if it cannot be.
    Endpoint listen(const ListenSettings& settings, const std::string& public_host);
    /// For a client, instead: binds a free port, and trusts only a server whose certificate bears this name.
    void use_tls_towards(const std::string& server_name, const TlsSettings& tls, const std::string& own_host);
    /// Names another port than the bound one in our Contact, as behind a NAT.
    void advertise(bool is_secure, Endpoint endpoint);
    /// Takes the requests of one method that belong to no dialog. `capabilities` join the answer to OPTIONS.
    void handle(const std::string& method, Handler handler, const std::vector<Header>& capabilities = {});
    void trace(Trace trace);

    void start();
    /// Waits for the thread. After that, the caller may use transactions and dialogs in its place.
    void stop();

    /// Only on the agent's thread. Nothing is sent before Dialog::send(), and `handler` takes the peer's
    /// requests from then on. Throws BadInput if a URI is unusable.
    std::shared_ptr<Dialog> begin_dialog(const Destination& destination, Handler handler);

    // Any thread may call these.

    /// From now on, a request that belongs to no dialog gets 503, so that its sender tries another server.
    void begin_draining();
    Counts counts() const;

    void post(Task task) override;
    bool is_current() const override;

private:
    void timers_changed() override;
    void run();
    void watch_connections();
    void keep_house();

    std::shared_ptr<Stack> stack_;
    Timer connection_watch_;
    Timer housekeeping_;
    bool is_crowded_ = false;
    std::uint64_t refusals_logged_ = 0;
};

}  // namespace haligate::net::sip
