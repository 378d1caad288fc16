#include "support/turns.hpp"

#include <string>

#include <gtest/gtest.h>

#include "kit/manual_scheduler.hpp"

namespace haligate::turns {
namespace {

TEST(Turns, FirstBidsPassAFloodAndShedPeersComeLastButAreNotStarved) {
    kit::ManualScheduler loop;
    std::string order;
    for (int i = 0; i < 100; ++i) {
        take_later(loop, Lane::shed, [&] { order += 's'; });
        take_later(loop, Lane::busy, [&] { order += 'b'; });
    }
    take_later(loop, Lane::urgent, [&] { order += 'u'; });
    loop.post([&] { order += 'q'; });
    loop.advance();
    EXPECT_EQ(order.substr(0, 22), "u" + std::string(16, 'b') + "ssssq");
    EXPECT_EQ(order.size(), 202U);
    EXPECT_EQ(order.back(), 's');
}

TEST(Turns, AFirstBidOutweighsWhatWasShedInTheSameTurn) {
    note(Lane::urgent);
    note(Lane::shed);
    EXPECT_EQ(end_turn(), Lane::urgent);
    EXPECT_EQ(end_turn(), Lane::busy);
}

}  // namespace
}  // namespace haligate::turns
