#include <filesystem>
#include <set>

#include <fmt/core.h>

#include "kit/paths.hpp"
#include "kit/raw_socket.hpp"
#include "kit/sip_text.hpp"
#include "kit/web_user.hpp"
#include "operations/upkeep.hpp"

namespace haligate::kit {
namespace {

/// Prints each line that is not logfmt, or that holds a number or MAC address outside a call's or scan's id.
constexpr const char* faulty_lines = R"py(
import re, sys
value = r'(?:[^\s"=\\]+|"(?:[^"\\\x00-\x1f]|\\["\\])*")'
line = re.compile(rf'time=\d{{4}}-\S+Z level=(debug|info|warning|error) event={value}( [a-z_]+={value})*\n')
for text in sys.stdin:
    rest = re.sub(r' (call|corr_id)=[0-9a-f-]+| data=\S+', '', text)
    if not line.fullmatch(text) or re.search(r'\d{8}|(\w\w[:-]){5}\w\w\b|\d\.\d{4}', rest): print(text, end='')
)py";

void send_broken_messages(const RunningGateway& gateway) {
    const std::string number = "12025550123";
    const std::vector<std::string> bodies{
        number, "<a" + number + "></" + number,
        R"({"msisdn": "x)" + number + R"(", "supi": "imsi-001010123456789"})",
        "v=1&device_number=" + number + "&location_latitude=north",
        "<svc_init ver='" + number + "'><hdr><client><id>" + number +
            "</id></client></hdr><eme_lir/></svc_init>"};
    for (const char* face : {"intake", "mlp", "held", "nq", "namf", "aml", "np", "portal", "admin"}) {
        for (const std::string& body : bodies) {
            net::fetch(
                gateway.address(face) + (face == std::string("intake") ? "/v1/calls" : "/?msisdn=" + number),
                net::post("text/xml", body));
        }
    }
    net::fetch(gateway.address("aml") + "/sms?from=" + number +
               "&text=" + net::percent_encode("A\"ML=" + number + "\nlevel=error;lt=1"));
    net::fetch(gateway.address("nq") + "/GetAddress/02-00-5E-70-01-00?Corr-ID=" + number);
    lab::E2Client(e2_target(gateway)).ask({number, e2::RequestType::initial, "2025110100"});
    RawSocket sip(gateway.address("sip"));
    for (const char* method : {"SUBSCRIBE", "INVITE"}) {
        sip.send(sip_request(
            method, method == std::string("INVITE") ? "urn:service:sos" : "sip:+" + number + "@127.0.0.1",
            method, "Event: presence\r\nP-Asserted-Identity: <tel:+" + number + ">\r\n"));
        receive_sip(sip);
    }
    WebUser(gateway.address("portal")).log_in(number, "hunter2");
}

TEST(Log, AtDebugLevelEveryFaceWritesLogfmtWithCallIdsAndNoCallersIdentity) {
    RunningGateway gateway({"log_level = 'debug'"});
    const json::Value call = gateway.open_call(located_call);
    net::fetch(gateway.address("aml"),
               net::post("application/x-www-form-urlencoded",
                         "v=1&device_number=%2B12025550123&device_imei=490154203237518&location_latitude=41."
                         "50001&location_longitude=-88.25001&location_accuracy=5"));
    send_broken_messages(gateway);
    gateway.release(call);
    for (const char* feed : {"intake", "emerep", "slg", "namf"}) {
        const Outcome lab = haligate({"lab", "--target", "-", "--no-real-time", "--feed", feed, "--only",
                                      "e2-call", "--only", "held", "--only", "mlp", "--only", "sip"},
                                     gateway.process().out());
        EXPECT_TRUE(contains(lab.out, " passed"));
    }
    gateway.process().stop();

    const std::string log = gateway.process().err();
    const Outcome faults = run({"/usr/bin/python3", "-Xutf8", "-c", faulty_lines}, log + "not logfmt\n");
    EXPECT_EQ(faults.out + faults.err, "not logfmt\n");
    for (const char* face : {"intake", "slg", "namf", "aml", "lrf", "e2", "mlp", "held", "sip"}) {
        EXPECT_TRUE(contains(log, fmt::format(" face={} ", face)));
    }
    for (const char* event : {"opened", "released"}) {
        EXPECT_TRUE(contains(log, fmt::format(R"(level=info event="call {}" call={} face=intake peer=lab)",
                                              event, call["id"].text())));
    }
    const std::string token = net::Url::parse(call["held_uri"].text()).target;
    for (const std::string& secret :
         {token.substr(token.rfind('/') + 1), std::string("Alder"), std::string("hunter2")}) {
        EXPECT_EQ(log.find(secret), std::string::npos) << secret;
    }
}

TEST(Log, AReaderThatHasStalledHoldsUpNeitherCallsNorTheStop) {
    const Outcome outcome = run({"/usr/bin/python3", "-c", R"py(
import fcntl, http.client, json, subprocess, sys
gateway = subprocess.Popen([sys.argv[1], 'serve', '--lab', '--any-ports'], stdout=subprocess.PIPE, stderr=subprocess.PIPE)
fcntl.fcntl(gateway.stderr, fcntl.F_SETPIPE_SZ, 4096)
intake = http.client.HTTPConnection(json.loads(gateway.stdout.readline())['intake'].removeprefix('http://'))
for n in range(100):
    intake.request('POST', '/v1/calls', '{"msisdn": "2025550%03d"}' % n)
    assert 'id' in json.load(intake.getresponse())
gateway.terminate()
print(gateway.wait())
)py",
                                 program()});
    EXPECT_EQ(outcome.out + outcome.err, "0\n");
}

/// The first cell of each row: an id, or its fixed beginning.
std::set<std::string> documented_alarms() {
    std::set<std::string> ids;
    const std::string page = read_file(source_path("docs/alarms.md"));
    for (const std::string_view row : split(page, "\n")) {
        if (row.starts_with("| `")) {
            const std::string_view id = split(row, "| `").at(0);
            ids.emplace(id.substr(0, id.find_first_of("ABCDEFGHIJKLMNOPQRSTUVWXYZ")));
            EXPECT_EQ(split(row, "|").size(), 5)
                << id << " needs a cause, an effect, an action and when it clears";
        }
    }
    return ids;
}

TEST(Alarms, TheManualListsThoseThatTheSourceRaises) {
    const std::set<std::string> ids = documented_alarms();
    std::set<std::string> unraised = ids;
    for (const auto& file : std::filesystem::recursive_directory_iterator(source_path("src"))) {
        const std::string code = file.path().extension() == ".cpp" ? read_file(file.path()) : "";
        const auto has = [&](const std::string& text) { return code.find(text) != std::string::npos; };
        const bool raises =
            has("alarms_.raise(") || has("alarms.raise(") || has("alarms().raise(") || has(".effect = ");
        // A link raises the alarm that its owner describes.
        if (!raises || file.path().filename() == "standing_link.cpp") {
            continue;
        }
        bool names_one = false;
        for (const std::string& id : ids) {
            if (has('"' + id + '"') || has('"' + id + "{}")) {
                names_one = true;
                unraised.erase(id);
            }
        }
        EXPECT_TRUE(names_one) << file.path() << " raises an alarm that docs/alarms.md lacks";
    }
    EXPECT_EQ(unraised, std::set<std::string>());
}

}  // namespace
}  // namespace haligate::kit
