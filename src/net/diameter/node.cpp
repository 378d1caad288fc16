#include "net/diameter/node.hpp"

#include <utility>

#include "net/diameter/link.hpp"

namespace haligate::net {

/// Keeps one peer connected. Use it only on its loop.
class DiameterNode::Dialler {
public:
    Dialler(std::shared_ptr<DiameterNeighbours> neighbours, std::size_t peer, EventLoop& loop, Alarms& alarms)
        : neighbours_(std::move(neighbours)),
          peer_(peer),
          loop_(loop),
          link_(
              loop,
              [this](HandlerFactory factory, Failed failed) {
                  attempt(std::move(factory), std::move(failed));
              },
              [this](Connection& connection) {
                  return std::make_shared<DiameterLink>(neighbours_, connection,
                                                        DiameterLink::Dialled{peer_, &link_});
              },
              alarms, neighbours_->alarm_for(peer, "")) {
        loop.post([this] { link_.dial(); });
    }

    /// Any thread may call it.
    void stop() {
        loop_.post([this] {
            recheck_.cancel();
            link_.stop();
        });
    }

private:
    using Failed = std::function<void(std::string_view)>;

    void attempt(HandlerFactory factory, Failed failed) {
        if (neighbours_->is_connected(peer_)) {
            // It has connected to us, and two nodes need only one connection.
            link_.on_working();
            recheck_ = loop_.after(StandingLink::first_delay, [this] { link_.dial(); });
            return;
        }
        const std::optional<ConnectOptions>& options = neighbours_->peer(peer_).dial;
        if (!options) {
            return;  // a reload is about to stop this
        }
        connect(loop_, *options, std::move(factory),
                [this, failed = std::move(failed)](std::string_view cause) {
                    neighbours_->remove({}, peer_, cause);
                    failed(cause);
                });
    }

    std::shared_ptr<DiameterNeighbours> neighbours_;
    std::size_t peer_;
    EventLoop& loop_;
    StandingLink link_;
    Timer recheck_;
};

DiameterNode::DiameterNode(DiameterSettings settings, DiameterHooks hooks, Alarms& alarms)
    : DiameterStack(std::move(settings), std::move(hooks), alarms), alarms_(alarms) {}

DiameterNode::~DiameterNode() = default;

HandlerFactory DiameterNode::acceptor() const {
    return [neighbours = neighbours()](Connection& connection) {
        return std::make_shared<DiameterLink>(neighbours, connection, std::nullopt);
    };
}

void DiameterNode::dial(EventLoop& loop) {
    auto former = std::exchange(dialling_, {});
    for (const std::size_t number : neighbours()->listed()) {
        if (const std::optional<ConnectOptions>& options = peer(number).dial) {
            const std::pair key(number, (options->tls ? "tls " : "") + options->endpoint.text());
            const auto kept = former.extract(key);
            dialling_[key] =
                kept ? kept.mapped()
                     : diallers_.emplace_back(std::make_unique<Dialler>(neighbours(), number, loop, alarms_))
                           .get();
        }
    }
    for (const auto& [key, dialler] : former) {
        dialler->stop();
    }
}

void DiameterNode::use(const std::vector<DiameterPeer>& peers, EventLoop& loop) {
    neighbours()->relist(peers);
    for (const DiameterNeighbours::Route& route : neighbours()->routes()) {
        route.loop->post([weak = route.channel] {
            if (const auto channel = weak.lock()) {
                channel->review();
            }
        });
    }
    dial(loop);
}

}  // namespace haligate::net
