#include <future>

#include <gtest/gtest.h>

#include "kit/http_servers.hpp"
#include "kit/raw_socket.hpp"

namespace haligate::net {
namespace {

TEST(Listener, OneThatIsApartHoldsUpNoOtherWhenItBlocks) {
    const std::string request = "GET / HTTP/1.1\r\nHost: test\r\n\r\n";
    std::promise<void> has_blocked;
    std::promise<void> may_go_on;
    Loops loops(1);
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

}  // namespace
}  // namespace haligate::net
