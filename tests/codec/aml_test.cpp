#include "haligate/codec/aml.hpp"

#include <map>

#include "haligate/base/error.hpp"
#include "haligate/base/text.hpp"
#include "haligate/codec/smpp.hpp"
#include "kit/aml_samples.hpp"
#include "kit/checks.hpp"
#include "kit/paths.hpp"
#include "network/aml/form_body.hpp"

namespace haligate {
namespace {

using namespace std::string_literals;

std::vector<std::vector<std::string>> rows_of(const std::string& file) {
    const std::string table = kit::read_corpus("protocols/aml/" + file);
    std::vector<std::vector<std::string>> rows;
    for (const std::string_view line : split(table, "\n")) {
        const std::vector<std::string_view> cells = split(line, "\t");
        rows.emplace_back(cells.begin(), cells.end());
    }
    rows.erase(rows.begin());
    return rows;
}

/// In the vectors' own words.
std::map<std::string, std::string> facts_of(const aml::Message& message) {
    const auto time = [](const std::optional<Time>& at) {
        return at ? format_time(std::chrono::floor<std::chrono::seconds>(*at)) : "";
    };
    std::map<std::string, std::string> facts{{"number", message.identities.msisdn},
                                             {"imsi", message.identities.imsi},
                                             {"imei", message.identities.imei},
                                             {"mcc", message.serving.mcc},
                                             {"mnc", message.serving.mnc},
                                             {"home_mcc", message.home.mcc},
                                             {"home_mnc", message.home.mnc},
                                             {"lang", message.language},
                                             {"dialled", message.dialled},
                                             {"call_time", time(message.call_time)},
                                             {"fix_time", time(message.location.time)}};
    if (const auto& position = message.location.geodetic) {
        const auto& circle = std::get<Circle>(position->shape);
        facts.insert({{"lat", format_number(circle.centre.lat, 9)},
                      {"lon", format_number(circle.centre.lon, 9)},
                      {"radius_m", format_number(circle.radius, 9)},
                      {"confidence", format_number(position->confidence.value(), 9)},
                      {"method", message.location.sources.at(0)}});
        if (position->altitude) {
            facts["alt_m"] = format_number(position->altitude->metres, 9);
            facts["alt_unc_m"] = format_number(position->altitude->uncertainty.value(), 9);
        }
    } else {
        facts["position"] = "none";
    }
    return facts;
}

void expect_facts(const aml::Message& message, const std::string& stated) {
    const std::map<std::string, std::string> methods{
        {"G", "GNSS"}, {"gps", "GNSS"}, {"W", "WLAN"}, {"Z", "Handset"}};
    std::map<std::string, std::string> facts = facts_of(message);
    for (const std::string_view pair : split(stated)) {
        const std::string key(pair.substr(0, pair.find('=')));
        const std::string value(pair.substr(key.size() + 1));
        const bool is_of_position = key == "method" || key == "confidence";
        if (key != "version" && key != "ml" && key != "actual_length" &&
            (message.location.geodetic || !is_of_position)) {
            EXPECT_EQ(facts[key], key == "method" ? methods.at(value) : value) << key;
        }
    }
}

aml::Message read(std::string_view text) {
    Losses losses;
    return aml::read_text(text, losses);
}

TEST(Aml, EveryTextVectorHasItsStatedValue) {
    REQUIRE_CORPUS();
    const auto rows = rows_of("sms_text.tsv");
    ASSERT_GE(rows.size(), 19U);
    for (const auto& row : rows) {
        SCOPED_TRACE(row[0]);
        Losses losses;
        const aml::Message message = aml::read_text(row[2], losses);
        if (row[3] == "malformed") {
            EXPECT_TRUE(kit::mentions(losses, "is not a"));
            EXPECT_FALSE(message.location.geodetic && message.location.time);
            continue;
        }
        expect_facts(message, row[3]);
        const bool miscounts = row[3].find(" ml=") != std::string::npos &&
                               row[3].find(" ml=" + std::to_string(row[2].size())) == std::string::npos;
        EXPECT_EQ(static_cast<bool>(kit::mentions(losses, "characters")), miscounts);
    }
}

TEST(Aml, EveryDataVectorUnpacksToItsText) {
    REQUIRE_CORPUS();
    const auto rows = rows_of("sms_data.tsv");
    ASSERT_GE(rows.size(), 5U);
    for (const auto& row : rows) {
        EXPECT_EQ(aml::find_text(from_hex(row[3]).value()), row[4]) << row[0];
        EXPECT_EQ(aml::find_text(from_hex((row[2] == "-" ? "" : row[2]) + row[3]).value()), row[4]) << row[0];
    }
}

TEST(Aml, EveryFormVectorHasItsStatedValue) {
    REQUIRE_CORPUS();
    const auto rows = rows_of("https.tsv");
    ASSERT_GE(rows.size(), 2U);
    for (const auto& row : rows) {
        Losses losses;
        const aml::Message message = network::read_form_body(row[2], losses).value();
        expect_facts(message, row[3]);
        EXPECT_FALSE(message.location.geodetic->altitude);
        EXPECT_TRUE(message.location.civic.empty());
        EXPECT_EQ(network::is_signed_with(row[2], "AML"), row[0] == "amllib-hmac");
        EXPECT_FALSE(network::is_signed_with(row[2], "aml"));
        EXPECT_FALSE(network::is_signed_with(row[2] + "&location_latitude=1", "AML"));
    }
}

TEST(Aml, FindsTheTextBehindAnyHeaderAndAtEveryLength) {
    std::string text = "A\"ML=1;lt=+48.1;lg=-0.5;x=";
    for (int length = 0; length < 8; ++length, text += 'y') {
        for (std::size_t header = 0; header < 14; ++header) {
            EXPECT_EQ(aml::find_text(std::string(header, '\5') + kit::packed_septets(text)), text);
            EXPECT_EQ(aml::find_text(kit::packed_septets(std::string(header, '\5') + text)), text);
        }
    }
    EXPECT_EQ(aml::find_text("\0A\0\"\0M\0L\0=\0002"s), "A\"ML=2");
    EXPECT_FALSE(aml::find_text("Help, the house is on fire"));
    EXPECT_FALSE(aml::find_text(""));
}

TEST(Aml, NeverInventsAPosition) {
    for (const char* text : {"A\"ML=1;lt=+00.00000;lg=+000.00000;rd=20;pm=G", "A\"ML=1;lt=48;lg=2;rd=20;pm=N",
                             "A\"ML=1;lt=91;lg=2;rd=20", "A\"ML=1;lt=nan;lg=2", "A\"ML=2;lt=48;lg=2",
                             "A\"ML=2;lo=,2.5,30", "A\"ML=2;lo=0,0,0", "A\"ML=1"}) {
        EXPECT_FALSE(read(text).location.geodetic) << text;
    }
    EXPECT_THROW(read("A\"ML=3;lt=48;lg=2"), BadInput);
    EXPECT_THROW(read("lo=1,2,3;lt=4;lg=5"), BadInput);
}

TEST(Aml, ABadOrUnknownFieldCostsOnlyItself) {
    const aml::Message message = read("A\"ML=2;et=1e300;lt=1e300;lo=48.1,0,0;lc=68;lz=x,y;ei=12;nc=2");
    EXPECT_EQ(message.location.geodetic, (Geodetic{Point{{48.1, 0}}}));
    EXPECT_FALSE(message.location.time);
    EXPECT_EQ(read("A\"ML=1;lt=48;lg=2;rd=9;lc=140;top=20261340000000").location.geodetic,
              (Geodetic{Circle{{48, 2}, 9}}));
}

TEST(Aml, AMessageThatIsCutOffAnywhereSaysNothingFalse) {
    for (const std::string_view text :
         {"A\"ML=1;lt=+48.12345;lg=-122.08461;rd=140;top=20260115100000;lc=68;pm=G;si=001015123456789;al=125;"
          "ml=102",
          "A\"ML=2;en=112;et=1768471200;lo=48.12345,-122.08461,140.5;lt=-25;lc=68;lz=125.5,30.0;ls=G"}) {
        const aml::Message whole = read(text);
        const Geodetic& truth = whole.location.geodetic.value();
        const auto is_true_or_absent = [](const auto& part, const auto& all) { return !part || part == all; };
        for (std::size_t length = 6; length < text.size(); ++length) {
            SCOPED_TRACE(text.substr(0, length));
            const aml::Message cut = read(text.substr(0, length));
            EXPECT_TRUE(cut.identities.imsi.empty() || cut.identities.imsi == whole.identities.imsi);
            EXPECT_TRUE(is_true_or_absent(cut.call_time, whole.call_time));
            EXPECT_TRUE(is_true_or_absent(cut.location.time, whole.location.time));
            const std::optional<Geodetic>& position = cut.location.geodetic;
            ASSERT_EQ(position.has_value(), length >= text.find("08461") + 5);
            if (position) {
                EXPECT_TRUE(position->shape == truth.shape ||
                            position->shape == Shape(Point{{48.12345, -122.08461}}));
                EXPECT_TRUE(is_true_or_absent(position->confidence, truth.confidence));
                EXPECT_TRUE(is_true_or_absent(position->altitude, truth.altitude) ||
                            position->altitude == Altitude{truth.altitude->metres});
            }
        }
    }
    Losses losses;
    aml::read_text("A\"ML=1;lt=+48.12345;lg=-12", losses);
    EXPECT_TRUE(kit::mentions(losses, "may be cut off"));
    for (const char* whole : {"A\"ML=1;lt=48;lg=2;rd=9;", "A\"ML=1;ml=28;lt=48;lg=2;rd=9"}) {
        EXPECT_EQ(read(whole).location.geodetic, (Geodetic{Circle{{48, 2}, 9}}));
    }
}

TEST(Aml, AMaskedIdentityNamesNobody) {
    EXPECT_EQ(read("A\"ML=1;si=001015000000000;ei=350000010000000").caller(), Identities{});
    EXPECT_EQ(read("A\"ML=1;si=001015000000001;ei=350000010000010").caller(),
              (Identities{.imsi = "001015000000001", .imei = "350000010000010"}));
}

TEST(Aml, TheFormCarriesAWholeMessage) {
    aml::Message message = read(
        "A\"ML=2;en=112;et=1768471200;lo=48.12345,-0.5,12.5;lt=7;lc=68;lz=91.5,3;ls=F;ei=350000012345678;"
        "nc=20801;hc=310026;lg=fr-FR");
    message.identities.msisdn = "+33700900123";
    Losses losses;
    EXPECT_EQ(network::read_form_body(network::write_form_body(message), losses), message);
    EXPECT_TRUE(losses.empty());

    const auto form = network::read_form_body(
        "device_number=+33700900123&location_latitude=1&location_longitude=2&location_accuracy=3&"
        "location_confidence=0.6827&location_altitude_msl=40",
        losses);
    EXPECT_EQ(form->identities.msisdn, "+33700900123");
    EXPECT_EQ(form->location.geodetic, (Geodetic{Circle{{1, 2}, 3}, std::nullopt, 68.27}));
    EXPECT_FALSE(network::read_form_body("name=value", losses));
}

TEST(Smpp, ReadsAMessageFromEitherPlaceAndRefusesEveryTruncation) {
    const std::string payload = from_hex("020b 0002 1234  0424 0002 6869").value();
    const std::string data_sm =
        kit::smpp_pdu(0x103, 0, 7, from_hex("00 0101 333300 0000 00 00 0004").value() + payload);
    const std::string in_payload = kit::smpp_pdu(5, 0, 7, kit::deliver_sm(7, "33", "").substr(16) + payload);
    for (const std::string& bytes : {kit::deliver_sm(7, "33", "hi"), data_sm, in_payload}) {
        std::string_view part = std::string_view(bytes).substr(0, bytes.size() - 1);
        EXPECT_FALSE(smpp::take_pdu(part));
        std::string_view stream = bytes;
        const smpp::Pdu pdu = smpp::take_pdu(stream).value();
        EXPECT_TRUE(stream.empty());
        EXPECT_EQ(smpp::read_short_message(pdu).sender, "+33");
        EXPECT_EQ(smpp::read_short_message(pdu).user_data, "hi");
    }
    for (std::string body = kit::deliver_sm(7, "33", "hi").substr(16); !body.empty();) {
        body.pop_back();
        EXPECT_THROW(smpp::read_short_message({smpp::Command::deliver_sm, {}, 7, body}), BadInput);
    }
    std::string_view other_protocol = "HTTP/1.1 400";
    EXPECT_THROW(smpp::take_pdu(other_protocol), BadInput);
}

}  // namespace
}  // namespace haligate
