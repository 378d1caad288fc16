#include "haligate/base/error.hpp"
#include "haligate/location/geometry.hpp"
#include "kit/aml_samples.hpp"
#include "kit/checks.hpp"
#include "kit/test_calls.hpp"
#include "network/aml/receiver.hpp"

namespace haligate::network {
namespace {

using namespace std::chrono_literals;

const Identities caller{.msisdn = "+33700900123"};
constexpr std::string_view cell =
    R"({"sources": ["Cell"], "geodetic": {"lat": 48, "lon": -0.5, "radius": 2000}})";
constexpr std::string_view flat = R"({"civic": {"country": "FR", "RD": "Aulnes", "HNO": "4", "UNIT": "2"},
    "method": "NEAD-DL2", "pressure": 100100, "sources": ["WLAN"],
    "geodetic": {"lat": 48, "lon": -0.5, "radius": 60, "confidence": 90}})";

class AmlReceiving : public testing::Test, public calls::Recorder, protected kit::TestCalls {
protected:
    AmlReceiving() { calls.use(*this); }

    void record(calls::Record entry) override {
        if (entry.kind == calls::Record::Kind::note) {
            verdicts.push_back(entry.outcome);
        }
    }

    /// Gives the newest verdict.
    std::string send(std::string_view latitude, int radius, Duration age = {},
                     std::string_view sender = caller.msisdn) {
        acknowledged.reset();
        receiver.receive_sms(sender, kit::aml_text(latitude, radius, clock.now() - age), {},
                             [this](bool durable) { acknowledged = durable; });
        clock.advance();
        return verdicts.empty() ? "" : verdicts.back();
    }

    calls::FixPtr latest() const { return calls.find(caller)->latest; }
    double latitude() const { return centre_of(latest()->location.geodetic->shape).lat; }

    std::vector<std::string> verdicts;
    std::optional<bool> acknowledged;
    kit::MemoryStore waiting{clock};
    AmlReceiver receiver{{.most_held = 2}, calls, clock, waiting};
};

TEST_F(AmlReceiving, AConsistentBetterFixIsUsedEvenIfTakenBeforeTheCells) {
    const calls::CallPtr call = open(caller, cell);
    int events = 0;
    const calls::Watch watch = calls.watch(call->id, [&](calls::Event, const calls::CallPtr&) { ++events; });
    EXPECT_EQ(send("+48.02200", 10, 3s), "AML used");  // just outside the cell's circle
    EXPECT_EQ(latitude(), 48.022);
    EXPECT_EQ(latest()->explanation, "AML: 2446 m and 3 s from the network's position");
    EXPECT_EQ(calls.find(caller)->initial, call->initial);
    EXPECT_EQ(events, 1);
    EXPECT_EQ(acknowledged, true);
}

TEST_F(AmlReceiving, AContradictingFixIsRecordedAndNotUsedUntilTimeAllowsTheJourney) {
    open(caller, cell);
    EXPECT_EQ(send("+48.10000", 10), "AML contradicts");
    EXPECT_EQ(send("+48.10000", 10, -1h), "AML contradicts");
    EXPECT_EQ(latitude(), 48);
    clock.advance(200s);
    EXPECT_EQ(send("+48.10000", 10), "AML used");
}

TEST_F(AmlReceiving, OneHandsetFixNeverVouchesForAnother) {
    open(caller, cell);
    EXPECT_EQ(send("+48.02600", 10), "AML used");
    EXPECT_EQ(send("+48.03400", 5), "AML contradicts");
}

TEST_F(AmlReceiving, TwiceChangesNothing) {
    open(caller, cell);
    send("+48.00100", 10);
    const calls::FixPtr first = latest();
    clock.advance(20s);
    EXPECT_EQ(send("+48.00100", 10, 20s), "AML repeated");
    EXPECT_EQ(latest(), first);
    EXPECT_EQ(acknowledged, true);
}

TEST_F(AmlReceiving, ACoarserOlderStaleOrEmptyFixIsNotUsed) {
    open(caller, flat);
    const calls::FixPtr held = latest();
    EXPECT_EQ(send("+48.00010", 50), "AML not better");  // 50 m at 68% is wider than 60 m at 90%
    EXPECT_EQ(send("+48.00500", 5, 10s), "AML not better");
    EXPECT_EQ(send("+48.00010", 5, 6min), "AML stale");
    EXPECT_EQ(send("", 0), "AML no fix");
    EXPECT_EQ(latest(), held);
}

TEST_F(AmlReceiving, TheAddressAndPressureStayUnlessTheCallerHasMoved) {
    open(caller, flat);
    clock.advance(10s);
    EXPECT_EQ(send("+48.00010", 8), "AML used");
    EXPECT_EQ(latest()->location.method, "NEAD-DL2");
    EXPECT_EQ(latest()->location.pressure, Pressure{100'100});
    EXPECT_EQ(latest()->location.sources, std::vector<std::string>{"GNSS"});
    clock.advance(60s);
    EXPECT_EQ(send("+48.01000", 150), "AML used");
    EXPECT_TRUE(latest()->location.civic.empty());
    EXPECT_FALSE(latest()->location.pressure);
}

TEST_F(AmlReceiving, AnEarlyMessageOpensNoCallAndJoinsItsOwnOnce) {
    send("+48.00100", 10);
    send("+48.00100", 10);
    EXPECT_EQ(acknowledged, true);
    EXPECT_EQ(calls.size(), 0U);
    EXPECT_EQ(waiting.stored.size(), 1U);

    const calls::CallPtr other = open({.msisdn = "+44700900123", .imei = "350000012345678"}, cell);
    EXPECT_TRUE(verdicts.empty());
    open({.msisdn = "33700900123"}, cell);
    EXPECT_EQ(verdicts, std::vector<std::string>{"AML used"});
    EXPECT_EQ(latitude(), 48.001);
    EXPECT_TRUE(waiting.stored.empty());
}

TEST_F(AmlReceiving, WaitingIsBoundedInTimeAndNumber) {
    for (const char* sender : {"+33700900123", "+33700900124", "+33700900125"}) {
        send("+48.00100", 10, {}, sender);
    }
    EXPECT_EQ(verdicts, std::vector<std::string>{"AML no call"});
    open(caller, cell);
    EXPECT_EQ(latitude(), 48);
    clock.advance(121s);
    EXPECT_EQ(verdicts.size(), 3U);
    EXPECT_TRUE(waiting.stored.empty());
}

TEST_F(AmlReceiving, FindsACallByImeiOrDespiteASecondSimsImei) {
    const calls::CallPtr simless = open({.imei = "3500000123456701"});
    EXPECT_EQ(send("+48.00100", 10, {}, "anonymous"), "AML used");
    calls.release(simless->id, {});
    open({.msisdn = caller.msisdn, .imsi = "001010123456789", .imei = "350000099999999"});
    send("+48.00200", 10);
    EXPECT_EQ(latitude(), 48.002);
    EXPECT_THROW(receiver.receive_sms("anonymous", "A\"ML=1;lt=1;lg=2", {}, {}), BadInput);
}

TEST_F(AmlReceiving, AFailingDiskIsNeverAcknowledged) {
    waiting.works = store.works = false;
    send("+48.00100", 10);
    EXPECT_EQ(acknowledged, false);
    open(caller, cell);
    EXPECT_EQ(latitude(), 48.001);
    EXPECT_EQ(send("+48.00100", 10), "AML repeated");
    EXPECT_EQ(acknowledged, false);
}

TEST_F(AmlReceiving, AFixUsedUncheckedIsWithdrawnOnceTheNetworkContradictsIt) {
    for (const Duration age : {0s, 60s}) {
        const calls::CallPtr call = open(caller);
        EXPECT_EQ(send("+52.00000", 10), "AML used");
        clock.advance(2s);
        Location network = kit::location_from(cell);
        network.time = clock.now() - age;
        calls.update(call->id, {.location = network, .is_final = true}, {});
        clock.advance(1s);
        EXPECT_EQ(verdicts.back(), "AML contradicts");
        EXPECT_EQ(latitude(), 48);
        EXPECT_EQ(calls.find(caller)->initial->location, network);
    }
}

TEST_F(AmlReceiving, AFixUsedUncheckedOutlastsACellThatBearsItOut) {
    // Inside the cell's circle, and just outside it.
    for (const auto& [text, degrees] : {std::pair{"+48.00100", 48.001}, {"+48.02200", 48.022}}) {
        const calls::CallPtr call = open(caller);
        send(text, 10);
        clock.advance(2s);
        add_location(call, cell);
        clock.advance(1s);
        EXPECT_EQ(verdicts.back(), "AML used");
        EXPECT_EQ(latitude(), degrees);
    }
}

}  // namespace
}  // namespace haligate::network
