#include "records/journal.hpp"

#include <future>

#include <gtest/gtest.h>

#include "kit/process.hpp"
#include "kit/test_calls.hpp"
#include "records/history.hpp"
#include "store/records.hpp"

namespace haligate::records {
namespace {

using namespace std::literals;
using Kind = calls::Record::Kind;

struct JournalTest : testing::Test, kit::TestCalls {
    /// The journal stores what it has gathered when it goes.
    void with_journal(const Task& action, Duration retention = 48h) {
        const auto journal =
            start_journal(store::open_records(store::Home(folder.path())), retention, journal_clock, alarms);
        calls.use(*journal);
        action();
    }

    TemporaryFolder folder;
    Alarms alarms;
    /// Its own, because the journal reads it from another thread.
    kit::ManualScheduler journal_clock;
    std::unique_ptr<Archive> archive = store::open_records(store::Home(folder.path()));
};

TEST_F(JournalTest, AHistoryHoldsEachMessageThoughRepeatsAreStoredOnce) {
    const std::string answer = "\xE4\0binary"s + std::string(2000, 'x');
    calls::CallPtr call;
    with_journal([&] {
        call = open({.msisdn = "+12025550123", .esrk = "2025110100"}, R"({"civic": {"HNO": "12"}})");
        open({.msisdn = "2025550124"});
        for (int i = 0; i < 50; ++i) {
            calls.record({.kind = Kind::query,
                          .took = 3ms,
                          .call = call,
                          .fix = call->latest,
                          .party = {"e2", "ALI1", "192.0.2.1"},
                          .sent = answer});
        }
        clock.advance(1min);
        calls.release(call->id, {});
    });
    const History history = read_history(*archive, call->id).value();
    ASSERT_EQ(history.entries.size(), 52U);
    EXPECT_EQ(history.entries.front().kind, Kind::opened);
    const Entry& last_query = history.entries[50];
    EXPECT_EQ(last_query.sent, answer);
    EXPECT_EQ(last_query.fix->location, call->latest->location);
    EXPECT_EQ(last_query.party.id, "ALI1");
    EXPECT_EQ(last_query.took, 3ms);
    EXPECT_EQ(history.call.ended, call->started + 1min);

    std::size_t stored_bytes = 0;
    archive->read_blocks(Time::min(), Time::max(), "",
                         [&](std::string_view block) { stored_bytes += block.size(); });
    EXPECT_LT(stored_bytes, 4 * answer.size());
    EXPECT_EQ(archive->calls({.key = "2025550123"}).at(0).id, call->id);
    EXPECT_EQ(archive->calls({}).size(), 2U);
}

TEST_F(JournalTest, ASurgeOfManySectionsIsKeptWholeAndInOrder) {
    constexpr std::size_t count = 3000;
    const auto answer = [](std::size_t number) { return std::to_string(number) + std::string(1000, 'x'); };
    calls::CallPtr call;
    with_journal([&] {
        call = open({.msisdn = "2025550123"});
        for (std::size_t i = 1; i <= count; ++i) {
            calls.record({.kind = Kind::query, .call = call, .sent = answer(i)});
        }
    });
    std::size_t found = 0;
    EntryReader reader([](std::string_view) { return true; }, true);
    archive->read_blocks(Time::min(), Time::max(), call->id, [&](std::string_view block) {
        for (const Entry& entry : reader.read(block)) {
            ASSERT_EQ(entry.sent, entry.kind == Kind::query ? answer(++found) : "");
        }
    });
    EXPECT_EQ(found, count);
}

/// Its first commit lasts until it is told to end.
struct SlowArchive final : Archive {
    explicit SlowArchive(std::string& kept) : blocks(kept) {}

    void append(const Block& block, const std::deque<CallSummary>& /*calls*/) override {
        if (blocks.empty()) {
            has_begun.set_value();
            may_end.get_future().wait();
        }
        blocks += block.bytes;
    }
    bool purge(Time /*cutoff*/) override { return false; }
    std::vector<CallSummary> calls(const CallFilter& /*filter*/) override { return {}; }
    std::optional<CallSummary> call(const std::string& /*id*/) override { return {}; }
    void read_blocks(Time /*from*/, Time /*to*/, std::string_view /*needle*/,
                     const std::function<void(std::string_view)>& /*visit*/) override {}
    std::multimap<Time, Time> long_blocks(Time /*from*/, Time /*to*/) override { return {}; }
    void add_views(const std::vector<View>& /*views*/) override {}
    std::vector<View> views(const std::string& /*call_id*/) override { return {}; }

    std::string& blocks;
    std::promise<void> has_begun;
    std::promise<void> may_end;
};

TEST_F(JournalTest, ALongCommitLosesOnlyWhatComesAfter64Megabytes) {
    constexpr std::size_t count = 1100;
    constexpr std::size_t fitting = 1024;
    const auto answer = [](std::size_t number) { return std::to_string(number) + std::string(65'536, 'x'); };
    std::string blocks;
    {
        auto owned = std::make_unique<SlowArchive>(blocks);
        SlowArchive& slow = *owned;
        const auto journal = start_journal(std::move(owned), 48h, journal_clock, alarms);
        journal->record({.kind = Kind::query, .sent = answer(0)});
        slow.has_begun.get_future().wait();
        for (std::size_t i = 1; i <= count; ++i) {
            journal->record({.kind = Kind::query, .sent = answer(i)});
        }
        EXPECT_EQ(journal->dropped(), count - fitting);
        EXPECT_GT(journal->backlog(), fitting * 65'536);
        slow.may_end.set_value();
        EXPECT_TRUE(kit::eventually([&] { return journal->backlog() == 0; }));
        journal->record({.kind = Kind::query, .sent = answer(fitting + 1)});
    }
    const std::vector<Entry> entries = EntryReader([](std::string_view) { return true; }, true).read(blocks);
    ASSERT_EQ(entries.size(), fitting + 2);
    for (std::size_t i = 0; i < entries.size(); ++i) {
        ASSERT_EQ(entries[i].sent, answer(i));
    }
}

TEST_F(JournalTest, TheCallsOfASurgeAreListedWithoutFurtherRecords) {
    std::size_t opened = 0;
    with_journal([&] {
        for (int surge = 0; surge < 2; ++surge) {
            for (int call = 0; call < 1000; ++call) {
                open({.msisdn = std::to_string(2'025'550'000 + opened++)});
            }
            EXPECT_TRUE(kit::eventually([&] { return archive->calls({.limit = 5000}).size() == opened; }));
        }
    });
    archive->read_blocks(Time::min(), Time::max(), "", [](std::string_view block) { EXPECT_NE(block, ""); });
}

TEST_F(JournalTest, APeriodYieldsTheCallsThatStartedInIt) {
    with_journal([&] {
        for (const char* number : {"2025550101", "2025550102", "2025550103"}) {
            const calls::CallPtr call = open({.msisdn = number});
            clock.advance(1h);
            add_location(call, R"({"civic": {"HNO": "12"}})");
            calls.release(call->id, {});
        }
    });
    std::vector<History> found;
    read_histories(*archive, clock.start + 1h, clock.start + 2h,
                   [&](const History& history) { found.push_back(history); });
    ASSERT_EQ(found.size(), 1U);
    EXPECT_EQ(found[0].call.identities.msisdn, "2025550102");
    EXPECT_EQ(found[0].entries.at(1).fix->location.civic.get(CivicField::HNO), "12");
}

TEST_F(JournalTest, ASummaryGainsWhatLaterOnesAddAndLosesNothing) {
    const auto append = [&](std::deque<CallSummary> summaries) {
        for (CallSummary& summary : summaries) {
            summary.id = "a";
            summary.started = clock.start;
        }
        archive->append({clock.start, clock.start, "block"}, summaries);
        return archive->call("a").value();
    };
    EXPECT_EQ(
        append({{.identities = {.msisdn = "2025550101"}, .method = "Cell"}, {.method = "A-GNSS"}}).method,
        "A-GNSS");
    EXPECT_EQ(append({{.identities = {.cell = "C1"}, .psap = "sip:west"}}).psap, "sip:west");
    append({{.identities = {.esrk = "2025110100"}}});
    EXPECT_EQ(archive->calls({.key = "0100"}).size(), 1U);
    const CallSummary last = append({{.ended = clock.start + 1s}, {}});
    EXPECT_EQ(last.identities, (Identities{.msisdn = "2025550101", .esrk = "2025110100", .cell = "C1"}));
    EXPECT_EQ(last.method, "A-GNSS");
    EXPECT_EQ(last.psap, "sip:west");
    EXPECT_EQ(last.ended, clock.start + 1s);
}

TEST_F(JournalTest, RecordsGoOnceTheyAreOlderThanTheRetention) {
    calls::CallPtr call;
    with_journal([&] { call = open({.msisdn = "2025550123"}); });
    journal_clock.advance(47h);
    with_journal([] {});
    EXPECT_TRUE(read_history(*archive, call->id));
    journal_clock.advance(2h);
    with_journal([] {});
    EXPECT_FALSE(read_history(*archive, call->id));
    archive->read_blocks(Time::min(), Time::max(), "",
                         [](std::string_view) { ADD_FAILURE() << "a block is left"; });
}

}  // namespace
}  // namespace haligate::records
