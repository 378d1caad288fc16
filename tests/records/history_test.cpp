#include "records/history.hpp"

#include <set>

#include <gtest/gtest.h>

#include "kit/process.hpp"
#include "kit/test_calls.hpp"
#include "records/journal.hpp"
#include "records/search.hpp"
#include "store/records.hpp"

namespace haligate::records {
namespace {

using namespace std::literals;
using Kind = calls::Record::Kind;

struct HistoryTest : testing::Test, kit::TestCalls {
    /// Each time makes at least one block.
    void recording(const Task& action) {
        const auto journal = start_journal(store::open_records(home), 2400h, journal_clock, alarms);
        calls.use(*journal);
        action();
    }

    std::multiset<std::string> reported_ids() const {
        std::multiset<std::string> ids;
        read_histories(*archive, Time(), Time::max(),
                       [&](const History& history) { ids.insert(history.call.id); });
        return ids;
    }

    TemporaryFolder folder;
    store::Home home{folder.path()};
    Alarms alarms;
    kit::ManualScheduler journal_clock;
    std::unique_ptr<Archive> archive = store::open_records(home);
};

TEST_F(HistoryTest, ACoarseFixThatGaveOnlyItsPressureIsNotTheLatest) {
    calls::CallPtr call;
    recording([&] {
        call = open({.msisdn = "2025550101"}, R"({"geodetic": {"lat": 40, "lon": -75, "radius": 10}})");
        clock.advance(1s);
        call =
            add_location(call, R"({"geodetic": {"lat": 40, "lon": -75, "radius": 900}, "pressure": 98640})");
    });
    EXPECT_EQ(read_history(*archive, call->id).value().latest()->location.geodetic,
              call->latest->location.geodetic);
}

TEST_F(HistoryTest, ACallThatRanOutWhileTheGatewayWasDownHasAnEnd) {
    calls::CallPtr call;
    recording([&] { call = open({.msisdn = "2025550101"}); });
    clock.start += 5h;
    calls::Calls restarted({}, clock, store);
    restarted.use(*start_journal(store::open_records(home), 2400h, journal_clock, alarms));
    EXPECT_EQ(archive->call(call->id).value().ended, call->expires);
}

TEST_F(HistoryTest, CallsOfOneMillisecondArePagedWithoutLossOrRepetition) {
    recording([&] {
        for (int i = 0; i < 2500; ++i) {
            open({.msisdn = std::to_string(2025550000 + i)});
        }
    });
    std::multiset<std::string> ids;
    read_calls(*archive, {.limit = SIZE_MAX}, [&](const CallSummary& call) { ids.insert(call.id); });
    EXPECT_EQ(ids.size(), 2500U);
    EXPECT_EQ(ids, reported_ids());
}

TEST_F(HistoryTest, ALateRecordDoesNotMakeACallCountTwice) {
    calls::CallPtr first;
    recording([&] {
        first = open({.msisdn = "2025550101"});
        calls.release(first->id, {});
    });
    clock.advance(5min);
    recording([&] { open({.msisdn = "2025550102"}); });
    recording([&] {
        calls.record({.kind = Kind::push, .time = first->started, .call = first, .outcome = "given up"});
    });
    EXPECT_EQ(reported_ids().count(first->id), 1U);
    EXPECT_EQ(read_history(*archive, first->id).value().entries.back().outcome, "given up");
}

TEST_F(HistoryTest, ASlowAnswerStillHasTheFixThatItSharesWithAnEarlierBlock) {
    calls::CallPtr call;
    clock.advance(10s);
    journal_clock.advance(10s);
    recording([&] {
        call = open({.msisdn = "2025550101"}, R"({"civic": {"HNO": "12"}})");
        calls.record({.kind = Kind::query, .call = call, .fix = call->latest});
        ASSERT_TRUE(kit::eventually([&] {
            const std::optional<History> history = read_history(*archive, call->id);
            return history && history->entries.size() == 2;
        }));
        calls.record({.kind = Kind::query, .time = call->started - 5s, .call = call, .fix = call->latest});
    });
    EXPECT_TRUE(read_history(*archive, call->id).value().entries.front().fix);
}

TEST_F(HistoryTest, AVeryLongHistoryKeepsBothEndsAndPressureJoinsTheLatestPlace) {
    calls::CallPtr call;
    recording([&] {
        call = open({.msisdn = "2025550101"}, R"({"civic": {"HNO": "12"}})");
        for (int i = 0; i < 100; ++i) {
            calls.record({.kind = Kind::query, .call = call});
        }
        add_location(call, R"({"pressure": 98640})");
    });
    const History history = read_history(*archive, call->id, 10).value();
    EXPECT_EQ(history.omitted, 92U);
    EXPECT_EQ(history.latest()->location.civic.get(CivicField::HNO), "12");
    EXPECT_EQ(history.latest()->location.pressure, Pressure{98'640});
}

TEST_F(HistoryTest, AViewingLongAfterTheCallIsInItsHistoryUntilItIsPurged) {
    calls::CallPtr call;
    recording([&] { call = open({.msisdn = "2025550101"}); });
    archive->add_views({{call->id, call->started + 900h, {"console", "night", "192.0.2.1"}}});
    EXPECT_EQ(read_history(*archive, call->id).value().entries.back().party.id, "night");
    archive->purge(call->started + 899h);
    EXPECT_EQ(archive->views(call->id).size(), 1U);
    archive->purge(call->started + 901h);
    EXPECT_TRUE(archive->views(call->id).empty());
}

TEST(SearchKey, FindsANumberKeptWithOrWithoutItsPrefix) {
    const auto finds = [](std::string_view typed, const std::string& kept) {
        return CallFilter{.key = search_key(typed)}.matches({.identities = {kept}});
    };
    EXPECT_TRUE(finds("+1 (202) 555-0123", "2025550123"));
    EXPECT_TRUE(finds("07700 900123", "+447700900123"));
    EXPECT_TRUE(finds("+33 7 00 90 01 23", "0700900123"));
    EXPECT_FALSE(finds("302-555-0123", "+12025550123"));
    EXPECT_EQ(search_key(" 0A1B2C3D4E5F60 "), "0a1b2c3d4e5f60");
}

struct ReportedCalls : HistoryTest {
    /// What a gateway records just before it is killed.
    struct Lost : calls::Recorder {
        void record(calls::Record /*record*/) override {}
    } lost;
};

TEST_F(ReportedCalls, IncludeOneWhoseOpeningWasLost) {
    calls.use(lost);
    const calls::CallPtr call = open({.msisdn = "2025550101"});
    recording([&] { calls.release(call->id, {}); });
    EXPECT_EQ(reported_ids().count(call->id), 1U);
}

TEST_F(ReportedCalls, HaveTheEntriesOfANodeThatWasCutOff) {
    calls::CallPtr call;
    recording([&] {
        call = open({.msisdn = "2025550101"});
        calls.release(call->id, {});
    });
    for (const char* number : {"2025550102", "2025550103"}) {
        clock.advance(15min);
        recording([&] { open({.msisdn = number}); });
    }
    journal_clock.advance(31min);
    recording([&] { calls.record({.kind = Kind::query, .time = call->started, .call = call}); });

    EXPECT_EQ(read_history(*archive, call->id).value().entries.size(), 3U);
    std::vector<std::size_t> sizes;
    read_histories(*archive, call->started, call->started + 1s,
                   [&](const History& history) { sizes.push_back(history.entries.size()); });
    EXPECT_EQ(sizes, std::vector<std::size_t>{3});
}

}  // namespace
}  // namespace haligate::records
