#include "net/diameter/stack.hpp"

#include "net/diameter/channel.hpp"

namespace haligate::net {

DiameterStack::DiameterStack(DiameterSettings settings, DiameterHooks hooks, Alarms& alarms)
    : neighbours_(std::make_shared<DiameterNeighbours>(std::move(settings), std::move(hooks), alarms)) {}

const DiameterSettings& DiameterStack::settings() const {
    return neighbours_->settings;
}

const DiameterPeer& DiameterStack::peer(std::size_t number) const {
    return neighbours_->peer(number);
}

bool DiameterStack::reaches(std::string_view host, std::string_view via) const {
    return neighbours_->find(host, via).has_value();
}

void DiameterStack::take_leave() {
    for (const DiameterNeighbours::Route& route : neighbours_->routes()) {
        if (const auto channel = route.channel.lock()) {
            channel->take_leave();
        }
    }
}

void DiameterStack::request(diameter::Message message, const std::string& via, Duration limit,
                            std::function<void(DiameterOutcome)> done) const {
    const auto route = neighbours_->find(message.avps.text(diameter::tag::destination_host), via);
    if (!route) {
        done({});
        return;
    }
    message.avps.all.emplace(message.avps.all.begin(), diameter::tag::session_id, neighbours_->new_session());
    route->loop->post(
        [weak = route->channel, message = std::move(message), limit, done = std::move(done)]() mutable {
            if (const auto channel = weak.lock()) {
                channel->request(std::move(message), limit, std::move(done));
            } else {
                done({});
            }
        });
}

}  // namespace haligate::net
