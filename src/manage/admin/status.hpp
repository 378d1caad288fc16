#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "manage/admin/exposition.hpp"
#include "manage/admin/traffic.hpp"
#include "support/alarms.hpp"
#include "support/contact.hpp"
#include "support/scheduler.hpp"

namespace haligate::manage {

struct ListenerStatus {
    std::string name;
    /// As in the ready line.
    std::string address;
};

/// A client or server that the configuration names.
struct ListedPeer {
    std::string face;
    std::string id;
    /// We call it, rather than it us.
    bool is_server = false;
    /// Where a server is, or where a client may come from.
    std::string address;
    /// The ids of the alarms that are about it.
    std::vector<std::string> alarms;
};

struct PeerStatus : ListedPeer {
    enum class State {
        /// Not heard since the gateway started.
        silent,
        heard,
        /// It has a standing link.
        connected,
        /// An alarm stands about it.
        down,
    };

    State state = State::silent;
    int connections = 0;
    std::optional<Time> last_heard;
    std::uint64_t messages = 0;
    /// Queries that got no location, and pushes that did not arrive.
    std::uint64_t failures = 0;
    /// The cause of its alarm.
    std::string fault;
};

std::string_view name_of(PeerStatus::State state);

struct ReloadStatus {
    std::uint64_t succeeded = 0;
    std::uint64_t failed = 0;
    /// Of the last attempt.
    std::optional<Time> last;
    std::string fault;
    /// The keys that differ from those in force, and that only a restart can apply.
    std::vector<std::string> restart_needed;
};

/// How the gateway stands, for the console, the metrics and the probes. Any thread may use it.
class Status {
public:
    using Measure = std::function<void(Exposition&)>;

    /// An event loop that has not turned for this long is stuck.
    static constexpr Duration longest_stall = std::chrono::seconds(10);

    Status(Alarms& alarms, const Live<mapping::Methods>& methods);
    ~Status();

    std::vector<ListenerStatus> listeners() const;
    std::vector<PeerStatus> peers() const;
    ReloadStatus reloads() const;
    Time started() const;
    /// How late the slowest event loop is.
    Duration loop_delay() const;
    bool is_alive() const { return loop_delay() < longest_stall; }
    /// It should be sent work. Alarms do not count: a gateway that has lost its database still answers.
    bool is_ready() const;
    bool is_draining() const;

    Traffic& traffic();
    const Traffic& traffic() const;
    /// Runs what measure() was given.
    void write_measures(Exposition& out) const;

    void add_listener(ListenerStatus listener);
    /// Replaces the peers that one key of the configuration lists, and clears the alarms of those that went.
    void list_peers(const std::string& key, std::vector<ListedPeer> peers);
    /// It lasts as long as this does.
    Contact& contact(const std::string& face, const std::string& id);
    /// Adds metrics. It runs on the admin listener's threads.
    void measure(Measure measure);
    /// Takes the loop's pulse from now on. Stop the loop before destroying this.
    void watch(Scheduler& loop);
    void note_reload(ReloadStatus reloads);
    void begin_serving();
    void begin_draining();

private:
    struct State;
    std::unique_ptr<State> state_;
};

}  // namespace haligate::manage
