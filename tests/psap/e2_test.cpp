#include <utility>

#include "kit/checks.hpp"
#include "kit/e2_bytes.hpp"
#include "kit/fake_connection.hpp"
#include "kit/kept_records.hpp"
#include "kit/test_calls.hpp"
#include "psap/e2/e2_link.hpp"

namespace haligate::psap {
namespace {

using namespace std::chrono_literals;
using namespace e2;
using calls::Failure;
using enum RequestType;

const std::string esrk = "2025110100";
constexpr std::string_view first_fix = R"({"geodetic": {"lat": 45, "lon": 0, "radius": 25}})";
constexpr std::string_view second_fix = R"({"geodetic": {"lat": -45, "lon": 0, "radius": 25}})";
constexpr int first_latitude = 1 << 22;

E2Settings settings_from(const std::string& toml) {
    const settings::Table table = settings::Table::parse(toml, "test.toml");
    E2Settings settings = E2Settings::read(table, Dialect());
    table.refuse_unread_keys();
    return settings;
}

class E2Link : public testing::Test {
protected:
    void send(std::uint32_t id, const Request& request) {
        link->on_data(encode({id, 1, request}, settings->wire));
    }
    void send(std::uint32_t id, RequestType type) { send(id, {"LAB", type, esrk}); }

    /// Those sent since the last call.
    std::vector<Message> answers() {
        Framer framer(settings->wire);
        framer.add(std::exchange(connection.sent, ""));
        std::vector<Message> messages;
        while (const auto package = framer.next()) {
            messages.push_back(kit::read_e2(*package, settings->wire));
        }
        return messages;
    }

    Body answer() { return answers().at(0).body; }
    Response response() { return std::get<Response>(answer()); }

    /// The result, and the latitude if a position came.
    std::pair<Result, std::optional<int>> outcome() {
        const Response got = response();
        return {got.result,
                got.information ? std::optional(got.information->position->latitude) : std::nullopt};
    }

    void expect_at_once(RequestType type, Result result, int latitude) {
        send(1, type);
        EXPECT_EQ(outcome(), std::pair(result, std::optional(latitude))) << name_of(type);
    }

    static std::pair<Result, std::optional<int>> without_position(Result result) {
        return {result, std::nullopt};
    }

    Live<E2Settings> settings{settings_from(R"(
        company_id = "ELM"
        max_transactions = 3
        client = [{ id = "LAB", from = "127.0.0.1" }, { id = "FAR", from = "192.0.2.1" },
                  { id = "OLD", from = "127.0.0.1", company_id = "OAK", verbatim = true, whole_elements = true, text_time = true, extension_bit = false, max_position_source = 31 }])")};
    kit::ScriptedLocator locator;
    kit::TestCalls live;
    kit::FakeConnection connection{live.clock};
    std::shared_ptr<net::StreamHandler> link = serve_e2_link(connection, settings, live.calls);
};

TEST_F(E2Link, EachQueryButAHeartbeatIsRecordedWithItsAnswer) {
    const calls::CallPtr call = live.open({.esrk = esrk}, first_fix);
    kit::KeptRecords records;
    live.calls.use(records);
    send(1, initial);
    ASSERT_EQ(records.all.size(), 1U);
    const calls::Record record = records.all[0];
    EXPECT_EQ(record.kind, calls::Record::Kind::query);
    EXPECT_EQ(record.party.id, "LAB");
    EXPECT_EQ(record.fix, call->initial);
    EXPECT_EQ(record.received, encode({1, 1, Request{"LAB", initial, esrk}}, settings->wire));
    EXPECT_EQ(record.sent, connection.sent);

    send(2, RequestType::test);
    send(3, {"LAB", initial, "2025110199"});
    ASSERT_EQ(records.all.size(), 2U);
    EXPECT_EQ(records.all[1].outcome, "UnrecognizedKey");
}

TEST_F(E2Link, NewFramingClosesALinkOnceNothingIsOwed) {
    const calls::CallPtr call = live.open({.esrk = esrk});
    send(1, initial);
    const Wire old = settings->wire;
    const auto reframed = std::make_shared<E2Settings>(*settings);
    reframed->wire.length_prefix = old.length_prefix == 2 ? 4 : 2;
    settings.replace(reframed);
    send(2, RequestType::test);
    EXPECT_EQ(connection.sent, "");
    EXPECT_FALSE(connection.closed);

    live.add_location(call, first_fix);
    Framer framer(old);
    framer.add(connection.sent);
    EXPECT_EQ(kit::read_e2(framer.next().value(), old).transaction_id, 1U);
    EXPECT_TRUE(connection.closed);
}

TEST_F(E2Link, NewFramingClosesAnIdleLinkAtItsNextMessage) {
    const auto reframed = std::make_shared<E2Settings>(*settings);
    --reframed->wire.max_package;
    settings.replace(reframed);
    send(1, RequestType::test);
    EXPECT_EQ(connection.sent, "");
    EXPECT_TRUE(connection.closed);
}

TEST_F(E2Link, WithNoLocationServerEveryTypeGetsTheHeldPositionAtOnce) {
    const calls::CallPtr call = live.open({.esrk = esrk}, first_fix);
    live.add_location(call, R"({"pressure": 99870})");
    expect_at_once(initial, Result::initial, first_latitude);
    expect_at_once(updated, Result::last_known, first_latitude);
    expect_at_once(updated_or_last_known, Result::last_known, first_latitude);

    live.add_location(call, second_fix);
    expect_at_once(initial, Result::initial, first_latitude);
    expect_at_once(updated, Result::updated, -first_latitude);
    expect_at_once(updated_or_last_known, Result::updated, -first_latitude);
    EXPECT_FALSE(link->owes_answer());
}

TEST_F(E2Link, WithNoLocationEachTypeWaitsItsOwnTimeAndPressureStillGoes) {
    live.open({.msisdn = "+12025550123", .esrk = esrk}, R"({"pressure": 99870})");
    send(1, updated);
    send(2, initial);
    send(3, test);
    EXPECT_EQ(answers(), (std::vector<Message>{{3, 1, Response{Result::test}}}));
    live.clock.advance(800ms);
    const Response nothing{
        .callback = "2025550123", .company_id = "ELM", .location_description = "<LOC>UBP 099870</LOC>"};
    EXPECT_EQ(answers(), (std::vector<Message>{{2, 1, nothing}}));
    live.clock.advance(7199ms);
    EXPECT_TRUE(link->owes_answer());
    live.clock.advance(1ms);
    EXPECT_EQ(answers(), (std::vector<Message>{{1, 1, nothing}}));
    EXPECT_FALSE(link->owes_answer());
}

TEST_F(E2Link, AFixOrAReleaseEndsTheWait) {
    const calls::CallPtr call = live.open({.esrk = esrk});
    send(1, updated);
    live.add_location(call, first_fix);
    EXPECT_EQ(outcome(), std::pair(Result::updated, std::optional(first_latitude)));

    live.calls.add_locator(locator);
    send(2, updated_or_last_known);
    live.calls.release(call->id, {});
    EXPECT_EQ(outcome(), without_position(Result::disconnected));
    send(3, initial);
    EXPECT_EQ(answer(), Body(Error::unrecognized_key));
}

TEST_F(E2Link, EachFailureOfTheLocationServerHasItsResult) {
    live.calls.add_locator(locator);
    live.open({.esrk = esrk}, first_fix);
    expect_at_once(initial, Result::initial, first_latitude);
    EXPECT_TRUE(locator.attempts.empty());
    for (const auto& [failure, result] : {std::pair{Failure::unknown_subscriber, Result::inactive},
                                          {Failure::absent_subscriber, Result::unresponsive},
                                          {Failure::refused, Result::refused},
                                          {Failure::timeout, Result::not_available},
                                          {Failure::positioning_failed, Result::not_available},
                                          {Failure::congestion, Result::not_available},
                                          {Failure::system, Result::not_available}}) {
        send(1, updated);
        locator.attempts.back()({.failure = failure});
        EXPECT_EQ(outcome(), without_position(result));
        send(2, updated_or_last_known);
        locator.attempts.back()({.failure = failure});
        EXPECT_EQ(outcome(), std::pair(Result::last_known, std::optional(first_latitude)));
    }
}

TEST_F(E2Link, ARebidWhoseFixIsOlderThanTheHeldOneIsNoUpdate) {
    const auto taken_at = [](std::string_view json, Time time) {
        Location location = kit::location_from(json);
        location.time = time;
        return location;
    };
    const calls::CallPtr call = live.open({.esrk = esrk}, second_fix);
    live.clock.advance(10s);
    live.add_location(call, first_fix);
    live.calls.add_locator(locator);
    for (const RequestType type : {updated, updated_or_last_known}) {
        send(1, type);
        locator.attempts.back()({.location = taken_at(second_fix, live.clock.now() - 5s)});
        EXPECT_EQ(outcome(), std::pair(Result::last_known, std::optional(first_latitude)));
    }
    live.clock.advance(10s);
    send(1, updated);
    locator.attempts.back()({.location = taken_at(second_fix, live.clock.now() - 5s)});
    EXPECT_EQ(outcome(), std::pair(Result::updated, std::optional(-first_latitude)));
}

TEST_F(E2Link, AKeptAnswerBearsTheIdsOfEachNewQueryAndItsLossesAreRecordedAgain) {
    live.open({.esrk = esrk}, R"({"civic": {"HNO": "12", "PC": "60000"}})");
    kit::KeptRecords records;
    live.calls.use(records);
    const Request request{"LAB", initial, esrk};
    send(1, request);
    const Body first = answer();
    link->on_data(encode({0xFEDCBA98, 200, request}, settings->wire));
    EXPECT_EQ(connection.sent, encode({0xFEDCBA98, 200, first}, settings->wire));
    EXPECT_EQ(records.all.at(1).sent, connection.sent);
    EXPECT_TRUE(kit::mentions(records.all.at(1).losses, "PC"));
}

TEST_F(E2Link, AnAddressWithoutAPositionBorrowsTheCells) {
    const calls::CallPtr call =
        live.open({.esrk = esrk}, R"({"method": "Cell", "geodetic": {"lat": 45, "lon": 0, "radius": 900}})");
    live.add_location(call, R"({"method": "NEAD-DL2", "civic": {"RD": "Elm"}})");
    send(1, initial);
    const PositionInformation phase_one = response().information.value();
    EXPECT_EQ(phase_one.source, 6);
    send(2, updated);
    EXPECT_EQ(response().information, (PositionInformation{phase_one.time, phase_one.position, 57}));
}

TEST_F(E2Link, ARepeatedRequestIsAnsweredTwiceButAnotherUnderItsIdIsRejected) {
    live.calls.add_locator(locator);
    live.open({.esrk = esrk});
    live.open({.esrk = "2025110101"}, second_fix);
    send(1, updated);
    send(1, updated);
    send(1, {"LAB", initial, "2025110101"});
    EXPECT_EQ(answer(), Body(Reject::duplicate_invoke_id));
    ASSERT_EQ(locator.attempts.size(), 1);
    locator.attempts[0]({kit::location_from(first_fix)});
    EXPECT_EQ(answers().size(), 2);
}

TEST_F(E2Link, AnAbortedTransactionIsNotAnsweredEvenIfItsIdIsUsedAgain) {
    const calls::CallPtr call = live.open({.esrk = esrk});
    live.open({.esrk = "2025110101"});
    send(1, updated);
    link->on_data(kit::octets("f606 c70400000001"));
    EXPECT_FALSE(link->owes_answer());
    send(1, {"LAB", updated, "2025110101"});
    live.add_location(call, first_fix);
    EXPECT_TRUE(answers().empty());
    EXPECT_TRUE(link->owes_answer());
}

TEST_F(E2Link, AFullLinkStillGivesWhatIsHeld) {
    live.calls.add_locator(locator);
    live.open({.esrk = esrk}, first_fix);
    live.open({.esrk = "2025110101"});
    for (const std::uint32_t id : {11, 12, 13, 14}) {
        send(id, {"LAB", updated, "2025110101"});
    }
    EXPECT_EQ(answers(), (std::vector<Message>{{14, {}, Abort::no_resources}}));
    expect_at_once(updated_or_last_known, Result::last_known, first_latitude);
}

TEST_F(E2Link, ABrokenStreamClosesOnceWhatIsOwedHasGone) {
    const calls::CallPtr call = live.open({.esrk = esrk});
    send(1, updated);
    link->on_data(kit::octets(kit::e2_request("")) + "GET / HTTP/1.1");
    EXPECT_EQ(answer(), Body(Reject::incorrect_parameter));
    EXPECT_FALSE(connection.closed);
    live.add_location(call, first_fix);
    EXPECT_EQ(response().result, Result::updated);
    EXPECT_TRUE(connection.closed);
}

TEST_F(E2Link, AnAnswerForALinkThatHasGoneIsDropped) {
    const calls::CallPtr call = live.open({.esrk = esrk});
    send(1, updated);
    link.reset();
    live.add_location(call, first_fix);
    EXPECT_EQ(connection.sent, "");
}

TEST_F(E2Link, TheIdAndTheAddressMustBelongToOneClient) {
    live.open({.esrk = esrk}, first_fix);
    for (const Request& request : {Request{"FAR", initial, esrk}, {"lab", initial, esrk}, {"NOBODY", test}}) {
        send(1, request);
        EXPECT_EQ(answer(), Body(Error::unauthorized_request));
    }
    EXPECT_FALSE(connection.closed);

    connection.remote.endpoint.host = "192.0.2.99";
    link = serve_e2_link(connection, settings, live.calls);
    send(1, initial);
    EXPECT_EQ(answer(), Body(Error::unauthorized_request));
    EXPECT_TRUE(connection.closed);
}

TEST_F(E2Link, EachClientHasItsOwnOptions) {
    live.open({.imei = "490154203237518", .esrk = esrk}, R"({"method": "NEAD-DL2", "sources": ["GPS"],
        "civic": {"UNIT": "Apt 4", "LMK": "The Elmford and District Agricultural Exhibition Hall"},
        "geodetic": {"lat": 45, "lon": 0, "radius": 25}})");
    send(1, {"OLD", initial, "", "9113237518"});
    EXPECT_TRUE(kit::contains(connection.sent, "20260115100000Z" + kit::octets("810a 0301 400000")));
    const Response old = response();
    EXPECT_EQ(old.information->source, 17);
    EXPECT_EQ(old.company_id, "OAK");
    EXPECT_EQ(old.callback, "9113237518");
    EXPECT_EQ(old.location_description, "<LOC>UNIT Apt 4</LOC>");
    send(2, initial);
    EXPECT_EQ(response().information->source, 57);
}

TEST(E2Configuration, AMistakeNamesItsKey) {
    const auto error = [](const std::string& toml) { return kit::error_of([&] { settings_from(toml); }); };
    EXPECT_TRUE(kit::contains(error(R"(client = [{ id = "A" }])"), "from or certificate"));
    EXPECT_TRUE(kit::contains(error(R"(client = [{ id = "SIXTEEN-LETTERS!", from = "::1" }])"), "client.id"));
    EXPECT_TRUE(
        kit::contains(error(R"(client = [{ id = "A", from = "::1", password = "x" }])"), "unknown key"));
}

}  // namespace
}  // namespace haligate::psap
