#include <filesystem>
#include <iostream>
#include <random>

#include <sys/resource.h>

#include "kit/call_load.hpp"
#include "kit/checks.hpp"
#include "kit/paths.hpp"
#include "kit/postgres.hpp"
#include "kit/relay.hpp"
#include "kit/watching.hpp"

/// Crashes, and faults of the disk, the database and the clock, each under load.
namespace haligate::kit {
namespace {

/// Prints the counts too, which docs/nodes.md quotes.
void expect_no_caller_lost(const CallLoad::Tally& tally) {
    std::cout << tally.text() << '\n';
    EXPECT_GT(tally.acknowledged, 0);
    EXPECT_EQ(tally.lost, 0);
    EXPECT_EQ(tally.lost_not_durable, 0);
    EXPECT_EQ(tally.wrong, 0);
}

void expect_all_served(const CallLoad::Tally& tally) {
    expect_no_caller_lost(tally);
    EXPECT_EQ(tally.not_taken + tally.unanswered + tally.unreachable, 0);
}

void kill_at_random(const CallLoad& load, const std::vector<RunningGateway*>& nodes) {
    std::mt19937 random(testing::UnitTest::GetInstance()->random_seed());
    for (int kill = 0; kill < 6; ++kill) {
        load.await_calls(5 + static_cast<int>(random() % 40));
        nodes[random() % nodes.size()]->restart(SIGKILL);
    }
    load.await_calls(10);
}

TEST(Crash, LosesNoAcknowledgedCall) {
    RunningGateway gateway;
    CallLoad load({gateway});
    kill_at_random(load, {&gateway});
    const CallLoad::Tally tally = load.finish();
    expect_no_caller_lost(tally);
    EXPECT_EQ(tally.denied, 0);
}

TEST(FullDisk, CallsAreAnsweredFromMemoryAndStoredOnceThereIsRoom) {
    RunningGateway gateway;
    CallLoad load({gateway});
    const auto allow_files_of = [&](rlim_t size) {
        const rlimit limit{size, RLIM_INFINITY};
        ASSERT_EQ(prlimit(gateway.process().id(), RLIMIT_FSIZE, &limit, nullptr), 0);
    };
    load.await_calls(30);
    allow_files_of(0);
    load.await_calls(60);
    EXPECT_TRUE(has_alarm(gateway, "store.calls"));
    allow_files_of(RLIM_INFINITY);
    load.await_calls(30);
    EXPECT_TRUE(eventually([&] { return !has_alarm(gateway, "store."); }));
    load.stop();
    gateway.restart(SIGKILL);
    const CallLoad::Tally tally = load.finish();
    expect_all_served(tally);
    EXPECT_GT(tally.not_durable, 0) << "the intake does not claim what it has not stored";
    EXPECT_EQ(tally.denied, 0);
}

std::string faketime_library() {
    for (const auto& folder : std::filesystem::directory_iterator("/usr/lib")) {
        if (const auto path = folder.path() / "faketime/libfaketimeMT.so.1"; std::filesystem::exists(path)) {
            return path;
        }
    }
    throw std::runtime_error("libfaketime is not installed");
}

TEST(ClockStep, EndsNoCall) {
    const TemporaryFolder folder;
    const std::string offset = folder.path() + "/offset";
    write_file(offset, "+0\n");
    const std::string real_timers =
        std::filesystem::path(program()).parent_path() / "tests/libreal_timers.so";
    RunningGateway gateway({.environment = {"LD_PRELOAD=" + real_timers + ':' + faketime_library(),
                                            "FAKETIME_TIMESTAMP_FILE=" + offset, "FAKETIME_NO_CACHE=1",
                                            "FAKETIME_DONT_FAKE_MONOTONIC=1"}});
    CallLoad load({gateway});
    for (const auto& [step, logged] :
         {std::pair("+3d\n", "seconds=259"), std::pair("-3d\n", "seconds=-518")}) {
        load.await_calls(30);
        write_file(offset, step);
        gateway.process().await_output(logged);
    }
    load.await_calls(30);
    const CallLoad::Tally tally = load.finish();
    expect_all_served(tally);
    EXPECT_EQ(tally.denied, 0);
}

/// Node `b` reaches the primary through a relay.
class Pair : public testing::Test {
protected:
    void start(const std::string& url) {
        std::string relayed = url;
        relayed.replace(relayed.find(server), server.size(), relay.address());
        a.emplace(RunningGateway::Options{.store = url});
        b.emplace(RunningGateway::Options{.store = relayed});
        load.emplace(std::vector<CallLoad::Node>{*a, *b});
        load->await_calls(30);
    }

    /// Nodes cannot know each other's new calls meanwhile, so some bids are denied. None goes unanswered.
    void expect_recovery() {
        ASSERT_TRUE(eventually([&] { return !has_alarm(*a, "") && !has_alarm(*b, ""); }));
        load->await_calls(30);
        const CallLoad::Tally tally = load->finish();
        expect_all_served(tally);
        EXPECT_EQ(tally.not_durable, 0);
        const RunningGateway newcomer({.store = store_url});
        EXPECT_EQ(load->finish({newcomer}).lost, 0) << "the database has them all too";
    }

    void serve_while_cut_off(const RunningGateway& node) {
        ASSERT_TRUE(eventually([&] { return has_alarm(node, "store.calls"); }));
        load->await_calls(60);
    }

    Postgres database;
    std::string store_url = database.url();
    std::string server = "127.0.0.1:" + std::to_string(database.port());
    Relay relay{server};
    std::optional<RunningGateway> a;
    std::optional<RunningGateway> b;
    std::optional<CallLoad> load;
};

TEST_F(Pair, EitherNodeIsKilledAtRandom) {
    start(store_url);
    kill_at_random(*load, {&*a, &*b});
    expect_no_caller_lost(load->finish());
}

TEST_F(Pair, TheDatabaseCrashesAndRestarts) {
    start(store_url);
    database.stop(Postgres::Stop::immediate);
    serve_while_cut_off(*a);
    database.start();
    expect_recovery();
}

TEST_F(Pair, TheStandbyIsPromoted) {
    const auto standby = database.make_standby();
    store_url = Postgres::url_of({&database, standby.get()});
    start(store_url);
    database.stop(Postgres::Stop::immediate);
    serve_while_cut_off(*a);
    standby->promote();
    expect_recovery();
    load.reset();
}

TEST_F(Pair, TheDatabaseHangs) {
    start(store_url);
    database.freeze();
    serve_while_cut_off(*a);
    database.thaw();
    expect_recovery();
}

TEST_F(Pair, OneNodeIsPartitionedOff) {
    start(store_url);
    relay.black_hole();
    serve_while_cut_off(*b);
    EXPECT_TRUE(eventually([&] { return has_alarm(*a, "node."); }));
    relay.heal();
    expect_recovery();
}

}  // namespace
}  // namespace haligate::kit
