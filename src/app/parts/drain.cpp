#include "app/drain.hpp"

#include "app/parts/parts.hpp"
#include "net/lobby.hpp"

namespace haligate::app {

void add_drain(Gateway& gateway) {
    const Duration limit = gateway.config().duration("drain_timeout", std::chrono::seconds(10));
    if (limit > std::chrono::hours(1)) {
        gateway.config().fail("drain_timeout", "expected at most an hour");
    }
    auto& drain = gateway.make<Drain>(limit);
    net::Lobby& lobby = gateway.loops().lobby();
    drain.on_begin([&gateway, &lobby] {
        gateway.status().begin_draining();
        lobby.drain();
        gateway.calls().stop_waiting();
    });
    // A report that came on a link which we dialled is owed its acknowledgement too.
    drain.await(
        [&gateway, &lobby] { return lobby.is_drained() && gateway.calls().store_lag() == Duration::zero(); });
}

}  // namespace haligate::app
