#include "net/diameter/free/node.hpp"

#include <algorithm>
#include <map>
#include <thread>
#include <utility>

#include "haligate/base/error.hpp"
#include "haligate/base/text.hpp"
#include "net/diameter/channel.hpp"
#include "net/diameter/free/library.hpp"

namespace haligate::net {
namespace {

using namespace std::chrono_literals;
using free_diameter::Neighbour;
using free_diameter::Standing;

/// The library has no event for a peer's change of state, so it is asked this often.
constexpr Duration opening_interval = 5ms;
constexpr Duration open_interval = 200ms;
/// It announces a connection just before it changes the peer's state.
constexpr Duration longest_announcement = 5s;

template <typename Condition>
bool wait_for(const Condition& holds, Duration limit) {
    const auto deadline = std::chrono::steady_clock::now() + limit;
    while (!holds()) {
        if (std::chrono::steady_clock::now() > deadline) {
            return false;
        }
        std::this_thread::sleep_for(2ms);
    }
    return true;
}

/// One of the library's connections.
class Channel final : public DiameterChannel {
public:
    Channel(std::shared_ptr<DiameterNeighbours> neighbours, Scheduler& loop, Neighbour neighbour,
            std::function<void(std::string_view cause)> on_lost)
        : DiameterChannel(std::move(neighbours), loop),
          loop_(loop),
          neighbour_(std::move(neighbour)),
          on_lost_(std::move(on_lost)),
          settles_by_(loop.uptime() + longest_announcement),
          timer_(loop.after(opening_interval, [this] { watch(); })) {}

private:
    void send(std::string_view octets) override {
        if (held_.size() < 2 * most_requests) {
            held_.emplace_back(octets);
        }
        flush(free_diameter::standing_of(neighbour_.origin.host));
    }

    /// After a connection is lost, the library discards answers until the next has passed three watchdogs.
    void flush(Standing standing) {
        if (standing == Standing::open || standing == Standing::closing) {
            for (const std::string& octets : std::exchange(held_, {})) {
                free_diameter::send(neighbour_.origin.host, octets);
            }
        }
    }

    void watch() {
        const Standing standing = free_diameter::standing_of(neighbour_.origin.host);
        if (standing != Standing::gone) {
            settles_by_ = {};
        }
        if (standing == Standing::suspect || (standing == Standing::gone && loop_.uptime() >= settles_by_)) {
            const auto self = shared_from_this();
            neighbour_.socket->hang_up();
            on_lost_(standing == Standing::suspect ? "it did not answer the watchdog" : "it disconnected");
            return;
        }
        if (standing == Standing::closing) {
            withdraw("it asked to disconnect");
        }
        flush(standing);
        timer_ =
            loop_.after(standing == Standing::open ? open_interval : opening_interval, [this] { watch(); });
    }

    Scheduler& loop_;
    Neighbour neighbour_;
    std::function<void(std::string_view cause)> on_lost_;
    Duration settles_by_;
    std::vector<std::string> held_;
    Timer timer_;
};

}  // namespace

/// Moves the library's events to a loop of its own, which serves no socket and so may wait for the library.
class FreeDiameterNode::Clerk final : public free_diameter::Events {
public:
    Clerk(std::shared_ptr<DiameterNeighbours> neighbours, FreeDiameterSettings own, Alarms& alarms)
        : neighbours_(std::move(neighbours)),
          own_(std::move(own)),
          alarms_(alarms),
          reservation_(free_diameter::reserve_port(own_.listener)) {}

    const Endpoint& endpoint() const { return own_.listener.endpoint; }

    void start() {
        has_started_ = true;
        loop_.start();
        free_diameter::start(neighbours_->settings, own_, *this);
        // A thread of the library's begins to listen, some time later.
        if (!wait_for([this] { return free_diameter::is_listened_on(own_.listener); }, 30s)) {
            throw BadInput("freeDiameter did not listen on " + endpoint().text());
        }
        reservation_.reset();
    }

    void stop() {
        if (std::exchange(has_started_, false)) {
            free_diameter::silence();
            loop_.stop();
        }
    }

    bool admits(const Neighbour& neighbour) override {
        std::string cause;
        if (!identify(neighbour)) {
            cause = no_such_client;
        } else if (neighbours_->routes().size() >= own_.listener.most_connections && !neighbour.is_dialled) {
            cause = "max_connections is reached";
        } else {
            return true;
        }
        log_refusal(neighbour.remote.endpoint.text(), neighbour.origin.host, cause);
        return false;
    }

    void on_connected(Neighbour neighbour) override {
        loop_.post([this, neighbour = std::move(neighbour)] {
            const std::string& host = neighbour.origin.host;
            lose(host, "it connected again");
            const auto channel = std::make_shared<Channel>(
                neighbours_, loop_, neighbour, [this, host](std::string_view cause) { lose(host, cause); });
            channels_[host] = channel;
            channel->open(identify(neighbour).value(), neighbour.origin, neighbour.remote.endpoint,
                          neighbour.is_relay);
        });
    }

    void on_failed(std::string host, std::string cause) override {
        loop_.post([this, host = std::move(host), cause = std::move(cause)] {
            if (channels_.contains(host)) {
                lose(host, cause);
            } else if (const auto peer = dialled_as(host)) {
                neighbours_->remove({}, *peer, cause);
            } else if (cause != "DIAMETER_UNKNOWN_PEER") {  // which admits() has explained
                log_refusal("", host, cause);
            }
        });
    }

    void on_message(std::string host, diameter::Message message, std::string octets) override {
        loop_.post([this, host = std::move(host), message = std::move(message),
                    octets = std::move(octets)]() mutable {
            if (const auto found = channels_.find(host); found != channels_.end()) {
                found->second->receive(std::move(message), std::move(octets));
            }
        });
    }

    void on_death() override {
        alarms_.raise({"freediameter", "freeDiameter has stopped itself, after an error that the log gives.",
                       "No MME can connect, so their callers are not reported.", "Restart the gateway."});
    }

private:
    std::optional<std::size_t> dialled_as(const std::string& host) const {
        const std::vector<DiameterPeer>& peers = neighbours_->settings.peers;
        const auto found = std::ranges::find_if(peers, [&](const DiameterPeer& peer) {
            return peer.dial && equals_ignoring_case(peer.origin.host, host);
        });
        return found == peers.end() ? std::nullopt : std::optional<std::size_t>(found - peers.begin());
    }

    std::optional<std::size_t> identify(const Neighbour& neighbour) const {
        if (!neighbour.is_dialled) {
            return neighbours_->identify(neighbour.origin, neighbour.remote);
        }
        const std::size_t peer = dialled_as(neighbour.origin.host).value();
        const ConnectOptions& dial = *neighbours_->settings.peers[peer].dial;
        const std::vector<std::string>& names = neighbour.remote.certificate_names;
        const std::string address = free_diameter::Address::of(dial.endpoint)->endpoint().host;
        // Its address must be an IP address, which few certificates bear, so its identity will do as well.
        const bool is_certified = !dial.tls || std::ranges::any_of(names, [&](const std::string& name) {
            return name == address || equals_ignoring_case(name, neighbour.origin.host);
        });
        return is_certified && neighbours_->admits(peer, neighbour.origin, neighbour.remote)
                   ? std::optional(peer)
                   : std::nullopt;
    }

    void lose(const std::string& host, std::string_view cause) {
        if (const auto lost = channels_.extract(host)) {
            lost.mapped()->end(cause);
        }
    }

    std::shared_ptr<DiameterNeighbours> neighbours_;
    FreeDiameterSettings own_;
    Alarms& alarms_;
    std::unique_ptr<free_diameter::Descriptor> reservation_;
    bool has_started_ = false;
    EventLoop loop_;
    std::map<std::string, std::shared_ptr<Channel>> channels_;
};

FreeDiameterNode::FreeDiameterNode(DiameterSettings settings, FreeDiameterSettings own, DiameterHooks hooks,
                                   Alarms& alarms)
    : DiameterStack(std::move(settings), std::move(hooks), alarms),
      clerk_(std::make_unique<Clerk>(neighbours(), std::move(own), alarms)) {}

FreeDiameterNode::~FreeDiameterNode() {
    clerk_->stop();
}

const Endpoint& FreeDiameterNode::endpoint() const {
    return clerk_->endpoint();
}

void FreeDiameterNode::start() {
    clerk_->start();
}

void FreeDiameterNode::take_leave() {
    clerk_->stop();
    DiameterStack::take_leave();
    const std::vector<DiameterNeighbours::Route> routes = neighbours()->routes();
    const auto is_open = [](const auto& route) {
        return free_diameter::standing_of(route.host) == Standing::open;
    };
    wait_for([&] { return std::ranges::none_of(routes, is_open); }, 1s);
}

}  // namespace haligate::net
