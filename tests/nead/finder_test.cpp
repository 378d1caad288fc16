#include "nead/selection/finder.hpp"

#include <atomic>

#include "kit/checks.hpp"
#include "kit/process.hpp"
#include "kit/test_calls.hpp"
#include "nead/els_hosts.hpp"
#include "scene.hpp"

namespace haligate::nead {
namespace {

using namespace std::chrono_literals;
using enum CivicField;

struct FakeNead : PointLookup, RemoteLookup {
    std::vector<ReferencePoint> find(std::span<const Mac> /*macs*/) override {
        is_stuck.wait(true);
        if (is_broken) {
            throw std::runtime_error("disk I/O error");
        }
        return held;
    }

    void flag_suspicious(Mac mac, const std::string& /*reason*/) override {
        const std::scoped_lock lock(mutex);
        flagged.push_back(mac);
    }

    bool has_remote_nead() const override { return has_remote; }

    void ask(const Question& question, Done done) override {
        const std::scoped_lock lock(mutex);
        questions.emplace_back(question, std::move(done));
    }

    template <typename List>
    bool comes_to_hold(const List& list, std::size_t count) {
        return kit::eventually([&] {
            const std::scoped_lock lock(mutex);
            return list.size() == count;
        });
    }

    std::vector<ReferencePoint> held;
    std::atomic<bool> is_stuck = false;
    bool is_broken = false;
    bool has_remote = false;
    std::mutex mutex;
    std::vector<Mac> flagged;
    std::vector<std::pair<Question, Done>> questions;
};

struct Finding : testing::Test, Scene {
    void find() {
        nead.held.assign(points.begin(), points.end());
        finder.find(location, [this](calls::Finding finding) {
            const std::scoped_lock lock(nead.mutex);
            findings.push_back(std::move(finding));
        });
    }

    void answer(std::size_t question, CivicAddress address) {
        auto& [asked, done] = nead.questions.at(question);
        done(Candidate{{.mac = asked.point.mac, .civic = std::move(address)}, !asked.point.els_uri.empty()});
    }

    kit::ManualScheduler clock;
    Alarms alarms;
    FakeNead nead;
    std::vector<calls::Finding> findings;
    Suspicion suspicion{{}, nead, clock};
    Finder finder{SelectionRules(), {&nead, &suspicion, nead}, 3s, clock, alarms};
};

TEST_F(Finding, OthersAreAskedTogetherAndImproveOnTheLocalAnswer) {
    nead.has_remote = true;
    hear(-45, CivicAddress()).els_uri = "https://els.example.test";
    hear(-62, at(5, {{FLR, "3"}}));
    hear(-80);
    hear(-85);
    find();
    ASSERT_TRUE(nead.comes_to_hold(nead.questions, 3));
    ASSERT_EQ(findings.size(), 1);
    EXPECT_EQ(findings[0].method, "NEAD-CVC");
    EXPECT_EQ(nead.questions[0].first.point.els_uri, "https://els.example.test");
    EXPECT_EQ(nead.questions[0].first.corr_id, nead.questions[2].first.corr_id);

    answer(0, at(5, {{FLR, "4"}, {ROOM, "401"}}));
    nead.questions[1].second(std::nullopt);
    clock.advance(2999ms);
    EXPECT_EQ(findings.size(), 1);
    clock.advance(1ms);
    answer(2, at(7));
    ASSERT_EQ(findings.size(), 2);
    EXPECT_EQ(findings[1].method, "ELS-DL2");
    EXPECT_TRUE(kit::contains(findings[1].explanation, nead.questions[0].first.corr_id));
}

TEST_F(Finding, ABrokenNeadRaisesAnAlarmUntilItWorks) {
    hear(-50, at(5, {{FLR, "3"}}));
    nead.is_broken = true;
    find();
    ASSERT_TRUE(nead.comes_to_hold(findings, 1));
    EXPECT_TRUE(findings[0].civic.empty());
    EXPECT_TRUE(kit::contains(alarms.active().at(0).cause, "disk I/O error"));
    nead.is_broken = false;
    find();
    ASSERT_TRUE(nead.comes_to_hold(findings, 2));
    EXPECT_TRUE(alarms.active().empty());
}

TEST_F(Finding, AStuckNeadDoesNotHoldTheCallAndMayStillAnswer) {
    hear(-50, at(5, {{FLR, "3"}}));
    nead.is_stuck = true;
    find();
    clock.advance(3s);
    EXPECT_EQ(findings.size(), 1);
    EXPECT_EQ(alarms.active().size(), 1);
    nead.is_stuck = false;
    nead.is_stuck.notify_all();
    ASSERT_TRUE(nead.comes_to_hold(findings, 2));
    EXPECT_EQ(findings[1].method, "NEAD-DL1");
}

TEST_F(Finding, AStrayInThreeScansIsFlagged) {
    const Mac moved = hear(-50, at(99), Radio::wifi, 40'000).mac;
    hear(-60, at(5));
    hear(-70, at(7), Radio::wifi, 80);
    for (std::size_t scan = 1; scan <= 2; ++scan) {
        find();
        ASSERT_TRUE(nead.comes_to_hold(findings, scan));
    }
    EXPECT_TRUE(nead.flagged.empty());
    for (const Candidate& point : points) {
        suspicion.observe("one scan", {point.mac, *point.geocode});
        suspicion.observe("a scan of its own " + format_mac(point.mac), {point.mac, *point.geocode});
    }
    clock.advance(Suspicion::gathering_time);
    ASSERT_TRUE(nead.comes_to_hold(nead.flagged, 1));
    EXPECT_EQ(nead.flagged[0], moved);
}

struct Revising : testing::Test, kit::TestCalls, calls::AddressFinder {
    Revising() { calls.use(*this); }
    void find(const Location& /*location*/, std::function<void(calls::Finding)> done) override {
        give = std::move(done);
    }

    calls::CallPtr call() const { return calls.find({.msisdn = "2025550123"}); }

    void open_with(std::string_view location) {
        calls.open({{.msisdn = "2025550123"}, kit::location_from(location)},
                   [this](const auto&) { ++receipts; });
    }

    std::function<void(calls::Finding)> give;
    int receipts = 0;
};

TEST_F(Revising, ALaterAddressTakesThePlaceOfTheFirst) {
    open_with(R"({"scan": [{"mac": "020000000001"}], "geodetic": {"lat": 41, "lon": 9, "radius": 20}})");
    give({Scene::at(5), "NEAD-CVC"});
    clock.advance(1s);
    add_location(call(), R"({"pressure": 100000})");
    give({Scene::at(7), "ELS-DL2"});
    clock.advance();
    EXPECT_EQ(receipts, 1);
    EXPECT_EQ(call()->initial->location.method, "ELS-DL2");
    const Location stored = store.stored.at(call()->id)->latest->location;
    EXPECT_EQ(stored.civic.get(HNO), "7");
    EXPECT_TRUE(stored.geodetic && stored.pressure);
}

TEST_F(Revising, ItAnswersAWaitingBidAndCanBeWithdrawn) {
    open_with(R"({"scan": [{"mac": "020000000001"}]})");
    give({});
    calls::FixPtr answered;
    calls.bid(call(), calls::Want::latest, 8s, [&](const calls::Answer& answer) { answered = answer.fix; });
    give({Scene::at(5), "NEAD-DL1"});
    ASSERT_TRUE(answered);
    EXPECT_EQ(answered->location.method, "NEAD-DL1");
    give({});
    EXPECT_FALSE(call()->is_located());
    EXPECT_FALSE(call()->initial);
}

TEST_F(Revising, ItNeverDisplacesANewerFix) {
    open_with(R"({"scan": [{"mac": "020000000001"}]})");
    give({Scene::at(5), "NEAD-CVC"});
    clock.advance(1s);
    add_location(call(), R"({"civic": {"RD": "Birch", "HNO": "1"}})");
    give({Scene::at(5), "ELS-DL1"});
    EXPECT_EQ(call()->latest->location.civic.get(RD), "Birch");
}

TEST(ElsHosts, OnlyPlainUrlsOnApprovedHostsAreAllowed) {
    const ElsHosts hosts({"els.example.test", "192.0.2.7:8443", "[2001:db8::1]"});
    for (const char* uri : {"HTTPS://ELS.example.test", "http://els.example.test:81/a?b=c",
                            "https://192.0.2.7:8443/", "https://[2001:db8::1]:9"}) {
        EXPECT_TRUE(hosts.allows(uri)) << uri;
    }
    for (const char* uri :
         {"https://192.0.2.7/", "https://els.example.test.other.test", "https://els.example.test@other.test",
          "https://other.test\\@els.example.test", "https://other.test#els.example.test",
          "https://a.els.example.test", "ftp://els.example.test", "https://els.example.test/a b",
          "els.example.test", ""}) {
        EXPECT_FALSE(hosts.allows(uri)) << uri;
    }
    EXPECT_TRUE(kit::contains(kit::error_of([] { ElsHosts({"https://els.example.test"}); }), "not a host"));
}

}  // namespace
}  // namespace haligate::nead
