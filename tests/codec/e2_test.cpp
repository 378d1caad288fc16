#include <random>

#include "base/files.hpp"
#include "haligate/codec/e2_explain.hpp"
#include "kit/checks.hpp"
#include "kit/e2_bytes.hpp"
#include "kit/paths.hpp"

namespace haligate::e2 {
namespace {

using namespace kit;

const Request by_esrk{"LAB", RequestType::initial, "2025110100"};
const Request by_number{"LAB", RequestType::updated, "", "2025550123", "2025550150"};
const Response full_response{
    Result::last_known,
    PositionInformation{parse_time("2026-01-15T23:59:59Z"),
                        Position{Position::Shape::circle_with_altitude, -5, -6, 7, -8, 9, 90}, 57},
    "442079460123",
    "2025550150",
    parse_time("2026-01-15T00:00:00Z"),
    "2025550123",
    "001010123456789",
    0x11,
    "ELM",
    "<LOC>" + std::string(300, 'x') + "</LOC>"};

Wire wire_with(const std::vector<std::pair<std::string, std::string>>& changes) {
    std::string text = mapping::Files().read("e2-wire.toml").text;
    for (const auto& [from, to] : changes) {
        text.replace(text.find(from), from.size(), to);
    }
    const TemporaryFolder folder;
    folder.write("e2-wire.toml", text);
    return Wire(mapping::Files(folder.path()));
}

std::vector<std::string> packages_in(std::string_view stream, const Wire& wire, std::size_t read_size) {
    Framer framer(wire);
    std::vector<std::string> packages;
    for (std::size_t at = 0; at < stream.size(); at += read_size) {
        framer.add(stream.substr(at, read_size));
        while (const auto package = framer.next()) {
            packages.emplace_back(*package);
        }
    }
    return packages;
}

std::optional<Message> reply_to(const std::string& hex) {
    try {
        read_e2(octets(hex));
    } catch (const Malformed& error) {
        return error.reply;
    }
    ADD_FAILURE() << hex << " was accepted";
    return std::nullopt;
}

TEST(E2Codec, TheReferenceMessagesAreReadAndWrittenOctetForOctet) {
    REQUIRE_CORPUS();
    const Dialect dialect;
    const std::vector<std::string> packages =
        packages_in(from_hex_dump(read_corpus("protocols/e2/synthetic.txt")).value(), dialect.wire, 1000);
    ASSERT_EQ(packages.size(), 7);
    for (const std::string& package : packages) {
        EXPECT_EQ(to_hex(encode(read_e2(package), dialect.wire)), to_hex(package));
    }
    EXPECT_EQ(
        read_e2(packages[4]),
        (Message{3, 1, Request{"ALI1", RequestType::updated_or_last_known, "", "3035550123", "3035550150"}}));
    EXPECT_EQ(read_e2(packages[5]).body, Body(Error::unrecognized_key));
    EXPECT_EQ(read_e2(packages[6]).body, Body(Reject::incorrect_parameter));

    Losses losses;
    const Location location = location_of(std::get<Response>(read_e2(packages[1]).body), dialect, losses);
    EXPECT_EQ(location.time, parse_time("2024-01-15T12:34:56Z"));
    EXPECT_EQ(location.civic.get(CivicField::RD), "MAIN");
    Subject subject{{.msisdn = "+13035550123", .esrd = "3035550150"}, location};
    subject.location.geodetic->shape = Circle{{40, -105}, 51};
    Dialect link = dialect;
    link.company_id = "TEST";
    EXPECT_EQ(to_hex(encode({1, 1, to_response(subject, link, losses)}, link.wire)), to_hex(packages[1]));
}

TEST(E2Codec, EveryMessageSurvivesEveryWayOfFramingAndTagging) {
    const std::vector<Message> messages{
        {1, 2, by_esrk},
        {0xFFFFFFFF, 255, by_number},
        {0, 0, full_response},
        {4, 1, Response{Result::initial, PositionInformation{Time(std::chrono::days(20'000))}}},
        {5, {}, Reject::unknown_component_type},
        {6, {}, Abort::no_resources}};
    for (const Wire& wire :
         {Wire(), wire_with({{"length_prefix = 0", "length_prefix = 2"}, {"text = false", "text = true"}}),
          wire_with({{"length_prefix = 0", "length_prefix = 4"},
                     {"itself = false", "itself = true"},
                     {"esme_id = 0x80", "esme_id = [0xA0, 0x1A]"},
                     {"wrapper = []", "wrapper = 0xA5"},
                     {"information = 0xA1", "information = [0xBF824B, 0x30]"},
                     {R"("02 00 21")", R"("02 00 22")"}})}) {
        std::string stream;
        for (const Message& message : messages) {
            stream += encode(message, wire);
        }
        for (const std::size_t read_size : {1, 7, 4096}) {
            std::vector<Message> read;
            for (const std::string& package : packages_in(stream, wire, read_size)) {
                read.push_back(read_e2(package, wire));
            }
            EXPECT_EQ(read, messages);
        }
    }
}

TEST(E2Codec, ACorrectedTableChangesTheOctets) {
    const Wire wire = wire_with({{"length_prefix = 0", "length_prefix = 2"},
                                 {"specifier = 1", "specifier = 5"},
                                 {"esrk = 0x82", "esrk = 0x9F824B"},
                                 {"initial = 1", "initial = 9"},
                                 {"filler = 0", "filler = 15"}});
    EXPECT_EQ(
        encode({7, 9, Request{"LAB", RequestType::initial, "123"}}, wire),
        octets("0027" + e2_query(tlv("e9", "cf0109 d1020105" +
                                               tlv("30", "80034c4142 810109 9f824b06 04002103 21f3")))));
}

TEST(E2Codec, ABadTableIsRefusedWithItsKey) {
    const auto error = [](const std::string& from, const std::string& to) {
        return error_of([&] { wire_with({{from, to}}); });
    };
    EXPECT_TRUE(
        contains(error("esrk = 0x82", "esrk = 0x81"), "request.esrk: another parameter has this tag"));
    EXPECT_TRUE(contains(error("esrk = 0x82", "esrk = 0x9F"), "expected the octets of a BER tag"));
    EXPECT_TRUE(contains(error("information = 0xA1", "information = 0x81"), "is constructed"));
    EXPECT_TRUE(contains(error("test = 10", "test = 9"), "result.test: another value has this code"));
    EXPECT_TRUE(contains(error(R"("0B")", R"("03")"), "position.not_available"));
    EXPECT_TRUE(contains(error(R"("00 00 61")", R"("00 61")"), "digits.imsi"));
}

TEST(E2Codec, RequestsAreReadInEveryFormThatAnAliMightSend) {
    const std::string parameters = e2_lab_initial + e2_esrk;
    const std::string shuffled = e2_esrk + "9f7001ff bf7101ff" + e2_lab_initial;
    for (const std::string& hex :
         {e2_request(parameters), e2_request(shuffled),
          e2_request("a0051a034c4142 a1030a0101" + tlv("a2", "0409 0400210a 0252111000")),
          e2_request("808400000003 4c4142 81016e" + e2_esrk + "8401ff"),
          e2_request(e2_lab_initial + tlv("82", "ffff220a" + to_hex("2025110100"))),
          e2_query(tlv("e9", "cf020901 d1028101" + tlv("f2", parameters))),
          tlv("e3",
              "c70400000007 f903da0104" + tlv("e8", tlv("e9", "cf0109 d1020101" + tlv("f0", parameters))))}) {
        EXPECT_EQ(read_e2(octets(hex)), (Message{7, 9, by_esrk})) << hex;
    }
    const std::string caller = "8309 0200210a 0252551032 8409 0400210a 0252551005";
    for (const std::string& form : {caller, tlv("a3", caller), tlv("a2", caller), tlv("30", caller)}) {
        EXPECT_EQ(read_e2(octets(e2_request("80034c4142 810102" + form))).body, Body(by_number)) << form;
    }
}

TEST(E2Codec, EachFaultIsDueItsOwnRefusal) {
    const std::string invoke = tlv("e9", "cf0109 d1020101" + tlv("30", e2_lab_initial + e2_esrk));
    const std::vector<std::pair<std::string, Message>> cases{
        {"e706 c70400000007", {7, {}, Abort::unknown_package_type}},
        {"e206 c70400000007", {7, {}, Abort::incorrect_transaction_portion}},
        {tlv("e2", "c7020007" + tlv("e8", invoke)), {{}, {}, Abort::incorrect_transaction_portion}},
        {"e208 c70400000007 e809", {7, {}, Abort::badly_structured_transaction_portion}},
        {"e50a c7080000000700000008", {7, {}, Abort::unassigned_transaction_id}},
        {e2_query(""), {7, {}, Reject::incorrect_component_portion}},
        {e2_query("e980"), {7, {}, Reject::badly_structured_component_portion}},
        {e2_query("e905 cf0109 d105"), {7, 9, Reject::badly_structured_component_portion}},
        {e2_query("ef03 cf0109"), {7, 9, Reject::unknown_component_type}},
        {e2_query("ea05 cf0109 3000"), {7, 9, Reject::incorrect_component_portion}},
        {e2_query(invoke + invoke), {7, 9, Reject::duplicate_invoke_id}},
        {e2_query("e909 cf0109 d1020963 3000"), {7, 9, Reject::unknown_operation}},
        {e2_query("e907 cf0109 d1020101"), {7, 9, Reject::incorrect_parameter}},
        {e2_request("810101" + e2_esrk), {7, 9, Reject::incorrect_parameter}},
        {e2_request(e2_lab_initial + "8409 0400210a 0252551005"), {7, 9, Reject::incorrect_parameter}},
        {e2_request(e2_lab_initial + e2_esrk + e2_esrk), {7, 9, Reject::incorrect_parameter}},
        {e2_request(e2_lab_initial + "8209 04"), {7, 9, Reject::incorrect_parameter}},
        {e2_request(e2_lab_initial + "8205 0400210a 02"), {7, 9, Error::unexpected_data_value}},
        {e2_request(e2_lab_initial + "8205 04002102 c2"), {7, 9, Error::unexpected_data_value}},
        {e2_request("80034c4142 8100" + e2_esrk), {7, 9, Error::unexpected_data_value}}};
    for (const auto& [hex, due] : cases) {
        EXPECT_EQ(reply_to(hex), due) << hex;
    }
    EXPECT_EQ(reply_to("e406 c70400000007"), std::nullopt);
}

TEST(E2Codec, AStreamThatCannotBeFramedFailsAtOnce) {
    const auto error = [](std::string_view hex) {
        return error_of([&] { packages_in(octets(hex), Wire(), 1); });
    };
    EXPECT_TRUE(contains(error("47"), "no TCAP package begins with 47"));
    EXPECT_TRUE(contains(error("e280"), "no definite length"));
    EXPECT_TRUE(contains(error("e2820ffd"), "4097 octets"));
    EXPECT_TRUE(contains(error("e2850100000000"), "impossible length"));
    EXPECT_EQ(error("e2820ffc"), "");
}

TEST(E2Codec, OneBadParameterOfAnAnswerCostsOnlyItself) {
    Losses losses;
    const std::string parameters =
        "800101" + tlv("a1", "8006 180d0f000000 8103 038300 820139") + "8201ff 880145";
    const Message message =
        decode(octets(tlv("e4", "c70400000007" + tlv("e8", tlv("ea", "cf0109" + tlv("30", parameters))))),
               Wire(), losses);
    EXPECT_EQ(
        message.body,
        Body(Response{Result::initial, PositionInformation{.source = 57}, {}, {}, {}, {}, {}, {}, "E"}));
    EXPECT_EQ(losses.all().size(), 3);
}

TEST(E2Codec, DamagedPackagesAreReadOrRefusedAndAlwaysExplained) {
    const Dialect dialect;
    std::mt19937 random(1);
    int refused = 0;
    for (int round = 0; round < 4000; ++round) {
        std::string package =
            encode({1, 1, round % 2 == 0 ? Body(by_number) : Body(full_response)}, dialect.wire);
        for (int fault = 0; fault <= round % 3; ++fault) {
            package[random() % std::min<std::size_t>(package.size(), 110)] = static_cast<char>(random());
        }
        try {
            Losses losses;
            const Message message = decode(package, dialect.wire, losses);
            if (const auto* response = std::get_if<Response>(&message.body)) {
                location_of(*response, dialect, losses);
            }
            EXPECT_FALSE(explain(package, dialect).text().empty());
        } catch (const Malformed&) {
            ++refused;
            EXPECT_FALSE(explain(package, dialect).faults().empty()) << to_hex(package);
        }
    }
    EXPECT_GT(refused, 1000);
}

TEST(HexDump, IsReadAsPeoplePasteIt) {
    for (const char* text :
         {"e227C70400", "E2 27\r\n   C7 04 00 # a comment\r\n", "e2:27:c7:04:00", "E2-27-C7-04-00",
          "0xE2, 0x27, 0xC7, 0x04, 0x00", "0000   e2 27 c7   .'.\n0003   04 00   ..",
          "00000000: e227 c704 00  .'...", "00000000  e2 27 c7 04  00 |.'...|\n00000005"}) {
        EXPECT_EQ(from_hex_dump(text), octets("e227c70400")) << text;
    }
    EXPECT_EQ(from_hex_dump("e227 0000 0001\n0000 0002"), octets("e227 0000 0001 0000 0002"));
    EXPECT_EQ(from_hex_dump("e2 2"), std::nullopt);
    EXPECT_EQ(from_hex_dump("hello"), std::nullopt);
}

}  // namespace
}  // namespace haligate::e2
