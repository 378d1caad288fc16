#pragma once

// For this folder alone.

#include <array>
#include <atomic>
#include <deque>
#include <functional>
#include <map>
#include <mutex>
#include <thread>
#include <unordered_map>

#include "net/sip/sofia.hpp"
#include "net/sip/transaction.hpp"

namespace haligate::net::sip {

class Connections;
class Incoming;
class UdpPort;

/// The most that sofia-sip takes from a connection at once, whether in one message or many.
inline constexpr usize_t longest_read = 512 << 10;

/// One of the agent's two listeners: UDP with TCP, or TLS.
struct Port {
    Endpoint advertised;
    /// It is bound to [::], which takes IPv4 as well.
    bool is_dual_stack = false;
};

/// What is under way with one address and port.
struct Account {
    /// Its requests that we have not answered.
    std::size_t owed = 0;
    /// Ours, in dialogs that it began, that it has not.
    std::size_t awaited = 0;
    /// On UDP, in this second.
    std::size_t refreshes = 0;
};

/// The agent's state. Transactions and dialogs share it, because they may be dropped after the agent is.
struct Stack : std::enable_shared_from_this<Stack> {
    /// The clock is used only until close().
    explicit Stack(const Scheduler& agent_clock);
    ~Stack();

    /// Ends sofia-sip's agent, and with it every transaction and dialog.
    void close();
    /// From any thread. Once closed, it drops the task.
    void post(Task task);
    void wake() const;
    /// Waits up to a millisecond for a datagram or a task, unless there are connections to watch too.
    void pause() const;
    void run_posted();
    bool is_current() const { return owner == std::this_thread::get_id(); }

    Port& port(bool is_secure) { return ports[is_secure ? 1 : 0]; }
    const std::shared_ptr<Account>& account_of(const Endpoint& peer);
    /// Our Contact header, for a peer that asked for `uri` on this transport.
    std::string contact(Transport transport, std::string_view uri);
    /// Shows the message to the trace, if there is one, and releases it.
    void show(bool is_sent, msg_t* message) const;

    const Scheduler& clock;
    su_root_t* root = nullptr;
    /// Null once closed.
    nta_agent_t* agent = nullptr;
    std::array<Port, 2> ports;
    /// Null without a plain listener.
    std::unique_ptr<UdpPort> udp;
    std::unique_ptr<Connections> connections;
    /// Takes up a renewed certificate. Empty without a TLS listener.
    Task follow_certificate;

    std::map<std::string, Handler> handlers;
    std::vector<Header> capabilities;
    /// See Agent::Trace.
    std::function<void(bool is_sent, std::string text)> trace;
    std::atomic<bool> is_draining = false;
    /// Our requests that await a final response.
    std::unordered_map<nta_outgoing_t*, std::function<void(nta_outgoing_t*, const sip_t&)>> pending;
    /// The INVITEs that may yet need a 100 Trying, each with its time for that, in order.
    std::deque<std::pair<Duration, std::weak_ptr<Incoming>>> fresh_invites;
    /// By port and address. Those that nothing else holds are dropped every second.
    std::map<std::pair<std::uint16_t, std::string>, std::shared_ptr<Account>> accounts;
    /// How many sofia-sip had a second ago.
    usize_t kept_transactions = 0;

    // For Agent::counts().
    std::atomic<std::size_t> owed = 0;
    std::atomic<std::size_t> awaited = 0;
    std::atomic<std::size_t> connection_count = 0;
    std::atomic<std::uint64_t> refused = 0;

    std::thread thread;
    /// The one thread that may call sofia-sip now.
    std::atomic<std::thread::id> owner = std::this_thread::get_id();
    std::atomic<bool> stopping = false;

private:
    int wakeup_ = -1;
    std::unique_ptr<SocketWatch> wakeup_watch_;
    std::mutex mutex_;
    std::vector<Task> posted_;
    bool closed_ = false;
};

/// What sofia-sip calls a listener, so that a request is never sent on the other one.
inline const char* ident_of(bool is_secure) {
    return is_secure ? "secure" : "plain";
}

}  // namespace haligate::net::sip
