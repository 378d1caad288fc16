#include "net/diameter/node.hpp"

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

private:
    using Failed = std::function<void(std::string_view)>;

    void attempt(HandlerFactory factory, Failed failed) {
        if (neighbours_->is_connected(peer_)) {
            // It has connected to us, and two nodes need only one connection.
            link_.on_working();
            recheck_ = loop_.after(StandingLink::first_delay, [this] { link_.dial(); });
            return;
        }
        connect(loop_, *neighbours_->settings.peers[peer_].dial, std::move(factory),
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

DiameterNode::DiameterNode(DiameterSettings settings, Hooks hooks, Alarms& alarms)
    : DiameterStack(std::move(settings), std::move(hooks), alarms), alarms_(alarms) {}

DiameterNode::~DiameterNode() = default;

HandlerFactory DiameterNode::acceptor() const {
    return [neighbours = neighbours()](Connection& connection) {
        return std::make_shared<DiameterLink>(neighbours, connection, std::nullopt);
    };
}

void DiameterNode::dial(EventLoop& loop) {
    for (std::size_t peer = 0; peer < settings().peers.size(); ++peer) {
        if (settings().peers[peer].dial) {
            diallers_.push_back(std::make_unique<Dialler>(neighbours(), peer, loop, alarms_));
        }
    }
}

}  // namespace haligate::net
