#include <fmt/core.h>

#include "haligate/base/text.hpp"
#include "kit/aml_samples.hpp"
#include "kit/checks.hpp"
#include "kit/running_gateway.hpp"
#include "support/crypto.hpp"

namespace haligate::kit {
namespace {

constexpr std::string_view call_json = R"({"msisdn": "+33700900123",
    "location": {"sources": ["Cell"], "geodetic": {"lat": 48, "lon": -0.5, "radius": 2000}}})";
const std::string form =
    "v=1&device_number=%2B33700900123&location_latitude=48.001&location_longitude=-0.5&location_accuracy=12";

std::string position_of(const json::Value& call) {
    return text_of(net::fetch(call["held_uri"].text()).body, "pos");
}

net::HttpResponse post_form(const RunningGateway& gateway, const std::string& body) {
    return net::fetch(gateway.address("aml"), net::post("application/x-www-form-urlencoded", body));
}

net::HttpResponse relay_sms(const RunningGateway& gateway) {
    const std::string text =
        aml_text("+48.00200", 9, std::chrono::floor<Duration>(std::chrono::system_clock::now()));
    return net::fetch(gateway.address("aml") + "/sms?from=%2B33700900123&text=" + net::percent_encode(text));
}

TEST(Aml, AnAcknowledgedEarlyMessageSurvivesACrashAndStaysOutOfTheLog) {
    RunningGateway gateway;
    EXPECT_EQ(post_form(gateway, form).status, 200);
    gateway.restart();
    const json::Value call = gateway.open_call(call_json);
    gateway.process().await_output("used");
    EXPECT_TRUE(eventually([&] { return position_of(call) == "48.001 -0.5"; }));
    EXPECT_FALSE(contains(gateway.process().err(), "900123"));
}

TEST(Aml, AKeyedClientMustSignAndMayNotPoseAsAnSmsGateway) {
    const RunningGateway gateway(
        {R"(aml.client = [{ id = "phones", from = "127.0.0.1", hmac_key = "k3y" }])"});
    const json::Value call = gateway.open_call(call_json);
    for (const net::HttpResponse& response :
         {post_form(gateway, form), post_form(gateway, form + "&hmac=00"), relay_sms(gateway)}) {
        EXPECT_EQ(response.status, 200);
        EXPECT_EQ(response.body, "");
        EXPECT_NE(net::find_header(response.headers, "aml-discarded"), "");
    }
    EXPECT_EQ(position_of(call), "48 -0.5");

    const std::string signature =
        run({"openssl", "dgst", "-sha1", "-hmac", "k3y", "-r"}, form).out.substr(0, 40);
    post_form(gateway, form + "&hmac=" + signature);
    EXPECT_EQ(position_of(call), "48.001 -0.5");
}

TEST(Aml, ARoamersSmsReachesTheVisitedCountry) {
    const RunningGateway visited({R"(aml.client = [{ id = "home", password = "pw", hmac_key = "k3y" }])"});
    const RunningGateway home({fmt::format(
        R"(aml.forward = [{{ mcc = "208", url = "{}", user = "home", password = "pw", hmac_key = "k3y" }}])",
        visited.address("aml"))});
    const json::Value call = visited.open_call(call_json);
    relay_sms(home);
    EXPECT_TRUE(eventually([&] { return position_of(call) == "48.002 -0.5"; }));
}

TEST(Aml, ConvertRecognisesAMessageHoweverItIsHandedOver) {
    const std::string text = aml_text("+48.00100", 12, parse_time("2026-01-15T10:00:00Z").value());
    const std::string data = from_hex("06050412340000").value() + packed_septets(text);
    for (const std::string& input :
         {text + "\r\n", "\xEF\xBB\xBF" + text, "A”ML" + text.substr(4), "'AML" + text.substr(4) + "'",
          "\"A\\\"ML" + text.substr(4) + '"', text.substr(7), data, to_hex(data, " "),
          "0x" + to_upper(to_hex(data)), to_hex(text), to_base64(data).insert(76, "\n"), to_base64(text),
          net::percent_encode(data) + '\n', "from=1&text=" + net::percent_encode(data) + "&coding=1",
          form + '\n', std::string("A\"ML=2;lo=48.001,-0.5,12.0")}) {
        const Outcome outcome = haligate({"convert", "--to", "json"}, input);
        ASSERT_EQ(outcome.status, 0) << input << outcome.err;
        EXPECT_EQ(json::parse(outcome.out)["geodetic"]["lat"].number(), 48.001) << input;
        EXPECT_EQ(json::parse(outcome.out)["geodetic"]["radius"].number(), 12) << input;
    }
    const Outcome no_fix =
        haligate({"convert", "--to", "pidf"}, "A\"ML=1;lt=+00.00000;lg=+000.00000;rd=N;pm=N");
    EXPECT_NE(no_fix.status, 0);
    EXPECT_TRUE(contains(no_fix.err, "no fix"));
}

}  // namespace
}  // namespace haligate::kit
