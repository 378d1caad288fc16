#include "records/retention.hpp"

#include <gtest/gtest.h>

#include "kit/manual_scheduler.hpp"

namespace haligate::records {
namespace {

using namespace std::literals;

struct RetentionTest : testing::Test {
    kit::ManualScheduler clock;
    const Time start = clock.start;
    Retention retention{48h, clock};
};

TEST_F(RetentionTest, FollowsTheClockThroughSmallStepsAndBackwards) {
    for (const auto step : {23h, 23h, -1000h}) {
        clock.start += step;
        clock.advance(1h);
        EXPECT_EQ(retention.cutoff(), clock.now() - 48h);
    }
}

TEST_F(RetentionTest, ALeapAheadIsBelievedOnlyAfterAWeek) {
    clock.start += std::chrono::years(10);
    EXPECT_EQ(retention.cutoff(), start - 48h);
    clock.advance(167h);
    EXPECT_EQ(retention.cutoff(), start + 119h);
    clock.advance(1h);
    EXPECT_EQ(retention.cutoff(), clock.now() - 48h);
}

TEST_F(RetentionTest, EachLeapHasItsOwnWeek) {
    for (int leap = 0; leap < 2; ++leap) {
        const Time right = clock.now();
        clock.start = start + std::chrono::years(10);
        EXPECT_EQ(retention.cutoff(), right - 48h);
        clock.start = start;
        clock.advance(200h);
        EXPECT_EQ(retention.cutoff(), right + 152h);
    }
}

}  // namespace
}  // namespace haligate::records
