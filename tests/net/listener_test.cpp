#include <future>
#include <list>

#include <gtest/gtest.h>

#include "kit/http_servers.hpp"
#include "kit/manual_scheduler.hpp"
#include "kit/raw_socket.hpp"
#include "net/lobby.hpp"

namespace haligate::net {
namespace {

TEST(Listener, OneThatIsApartHoldsUpNoOtherWhenItBlocks) {
    const std::string request = "GET / HTTP/1.1\r\nHost: test\r\n\r\n";
    std::promise<void> has_blocked;
    std::promise<void> may_go_on;
    Loops loops(1, 1);
    const Listener apart(loops, {.is_apart = true},
                         serve_http({[&](const HttpRequest&, const Respond& respond) {
                             has_blocked.set_value();
                             may_go_on.get_future().wait_for(2 * kit::patience);
                             respond({.status = 204});
                         }}));
    const Listener other(
        loops, {},
        serve_http({[](const HttpRequest&, const Respond& respond) { respond({.status = 204}); }}));
    loops.start();
    kit::RawSocket held_up(apart.endpoint().text());
    held_up.send(request);
    ASSERT_EQ(has_blocked.get_future().wait_for(kit::patience), std::future_status::ready);

    kit::RawSocket served(other.endpoint().text());
    served.send(request);
    EXPECT_TRUE(served.receive_http().starts_with("HTTP/1.1 204"));
    may_go_on.set_value();
    EXPECT_TRUE(held_up.receive_http().starts_with("HTTP/1.1 204"));
    loops.stop();
}

TEST(Lobby, GuestsThatDoNotLeaveMakeRoomForNobody) {
    kit::ManualScheduler loop;
    Lobby lobby;
    Lobby::Door& door = lobby.add_door(loop, [] {});
    std::list<Lobby::Seat> seats;
    const auto let_in = [&] {
        const bool has_room = lobby.make_room(door, 2, "192.0.2.1");
        if (has_room) {
            seats.emplace_back(door, "192.0.2.1", std::weak_ptr<Lobby::Guest>(), loop);
        }
        loop.advance(std::chrono::seconds(6));
        return has_room;
    };
    ASSERT_TRUE(let_in() && let_in());
    EXPECT_TRUE(let_in());
    EXPECT_FALSE(let_in());
    EXPECT_FALSE(lobby.free_descriptor("192.0.2.2"));
    seats.pop_front();
    EXPECT_TRUE(let_in());
}

}  // namespace
}  // namespace haligate::net
