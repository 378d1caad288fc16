#include <fmt/core.h>

#include "haligate/base/text.hpp"
#include "kit/aml_samples.hpp"
#include "kit/checks.hpp"
#include "kit/raw_socket.hpp"
#include "kit/running_gateway.hpp"

namespace haligate::kit {
namespace {

using namespace std::string_literals;

const std::string port_header = from_hex("06050412340000").value();

std::string fresh_text(std::string_view latitude) {
    return aml_text(latitude, 9, std::chrono::floor<Duration>(std::chrono::system_clock::now()));
}

json::Value open_call(const RunningGateway& gateway, std::string_view number) {
    return gateway.open_call(fmt::format(
        R"({{"msisdn": "{}", "location": {{"geodetic": {{"lat": 48, "lon": -0.5, "radius": 2000}}}}}})",
        number));
}

bool comes_to(const json::Value& call, std::string_view position) {
    return eventually([&] { return text_of(net::fetch(call["held_uri"].text()).body, "pos") == position; });
}

/// Debian's Kannel. Its service lacks `max-messages = 0`, so anything but silence from us would be texted.
class Kannel {
public:
    explicit Kannel(const std::string& service)
        : config_(folder_.write("kannel.conf", fmt::format(R"(group = core
admin-port = {}
admin-interface = 127.0.0.1
admin-password = unused
smsbox-port = {}
smsbox-interface = 127.0.0.1

group = smsc
smsc = fake
our-host = 127.0.0.1
port = {}
connect-allow-ip = 127.0.0.1

group = smsbox
bearerbox-host = 127.0.0.1

group = sms-service
keyword = ping
text = pong

group = sms-service
keyword = default
catch-all = true
omit-empty = true
{}
)",
                                                           free_port(), box_port_, smsc_port_, service))),
          bearerbox_({"/usr/sbin/bearerbox", config_}) {
        bearerbox_.await_output("Start-up done");
        // The port for boxes opens on a thread of its own, and smsbox tries it only once.
        eventually([&] { return error_of([&] { RawSocket(fmt::format(":{}", box_port_)); }).empty(); });
        smsbox_ = std::make_unique<Process>(std::vector<std::string>{"/usr/sbin/smsbox", config_});
        smsbox_->await_output("Connected to bearerbox");
    }

    /// Has Kannel's fake SMSC deliver it, and waits for the fake to hang up no sooner than `is_done`.
    std::string deliver(const std::string& line, const std::function<bool(Process&)>& is_done) {
        Process smsc({"/usr/lib/kannel/test/fakesmsc", "-H", "127.0.0.1", "-r", std::to_string(smsc_port_),
                      "-m", "1", line});
        EXPECT_TRUE(eventually([&] { return is_done(smsc); })) << smsbox_->err();
        return smsc.out() + smsc.err();
    }

    std::string log() const { return smsbox_->out() + smsbox_->err(); }

private:
    TemporaryFolder folder_;
    std::uint16_t box_port_ = free_port();
    std::uint16_t smsc_port_ = free_port();
    std::string config_;
    Process bearerbox_;
    std::unique_ptr<Process> smsbox_;
};

class KannelService : public testing::TestWithParam<const char*> {};

TEST_P(KannelService, RelaysTextAndDataSmsAndTextsNobodyBack) {
    RunningGateway gateway({R"(aml.client = [{ id = "kannel", password = "pw", relays_sms = true }])"});
    const json::Value by_text = open_call(gateway, "+33700900121");
    const json::Value by_data = open_call(gateway, "+33700900122");
    Kannel kannel(fmt::format(fmt::runtime(GetParam()), gateway.address("aml").substr(7)));

    std::string heard = kannel.deliver("+33700900121 112 text " + fresh_text("+48.00100"),
                                       [&](Process&) { return comes_to(by_text, "48.001 -0.5"); });
    heard += kannel.deliver(fmt::format("+33700900122 112 udh {} {}", net::percent_encode(port_header),
                                        net::percent_encode(packed_septets(fresh_text("+48.00200")))),
                            [&](Process&) { return comes_to(by_data, "48.002 -0.5"); });
    heard += kannel.deliver("+33700900123 112 text hello", [&](Process&) {
        return static_cast<bool>(contains(gateway.process().err(), "no AML text"));
    });
    // Kannel queues replies, so its own answer to this comes after any to the messages above.
    heard += kannel.deliver("+33700900124 112 text ping", [](Process& smsc) {
        return static_cast<bool>(contains(smsc.err() + smsc.out(), "pong"));
    });
    EXPECT_TRUE(contains(heard, "112 +33700900124"));
    for (const char* caller : {"112 +33700900121", "112 +33700900122", "112 +33700900123"}) {
        EXPECT_FALSE(contains(heard, caller));
    }
}

INSTANTIATE_TEST_SUITE_P(ByGetAndPost, KannelService,
                         testing::Values(R"(get-url = "http://kannel:pw@{}/sms?from=%p&text=%b")",
                                         "post-url = \"http://kannel:pw@{}/sms\"\nsend-sender = true"));

std::string receive_pdu(RawSocket& socket) {
    const std::string length = socket.receive(4);
    return length + socket.receive(std::stoul(to_hex(length), nullptr, 16) - 4);
}

/// One line for each PDU.
std::string as_tshark_reads(const std::vector<std::string>& pdus) {
    const TemporaryFolder folder;
    std::string dump;
    for (const std::string& pdu : pdus) {
        dump += "0000 " + to_hex(pdu, " ") + '\n';
    }
    const std::string capture = folder.path() + "/smpp.pcap";
    run({"text2pcap", "-q", "-T", "40000,2775", folder.write("dump.txt", dump), capture});
    std::vector<std::string> command{"tshark",   "-r",           capture, "-d", "tcp.port==2775,smpp",
                                     "-Tfields", "-Eseparator=,"};
    for (const char* field :
         {"smpp.command_id", "smpp.sequence_number", "smpp.command_status", "smpp.system_id", "smpp.password",
          "smpp.interface_version", "smpp.source_addr", "_ws.malformed"}) {
        command.insert(command.end(), {"-e", field});
    }
    return run(command).out;
}

TEST(Smpp, TsharkReadsBothSidesOfASessionThatIsLostAndMadeAgain) {
    const RawListener smsc;
    RunningGateway gateway({fmt::format(
        R"(aml.smsc = [{{ id = "one", address = "{}", system_id = "gmlc", password = "secret", keep_alive = "50ms", timeout = "60s" }}])",
        smsc.address())});
    const json::Value call = open_call(gateway, "+33700900123");
    smsc.accept();
    gateway.process().await_output("aml.smsc.one");

    const std::unique_ptr<RawSocket> link = smsc.accept();
    std::vector<std::string> pdus{receive_pdu(*link)};
    for (const std::string& pdu :
         {smpp_pdu(0x8000'0001, 0, 1, "smsc\0"s),
          deliver_sm(70, "33700900123", port_header + packed_septets(fresh_text("+48.00100")), true),
          smpp_pdu(0x15, 0, 71), smpp_pdu(0x06, 0, 72)}) {
        link->send(pdu);
        pdus.insert(pdus.end(), {pdu, receive_pdu(*link)});
    }
    EXPECT_TRUE(comes_to(call, "48.001 -0.5"));
    EXPECT_EQ(as_tshark_reads(pdus),
              "0x00000001,1,,gmlc,secret,52,,\n0x80000001,1,0x00000000,smsc,,,,\n0x00000015,2,,,,,,\n"
              "0x00000005,70,,,,,33700900123,\n0x80000005,70,0x00000000,,,,,\n"
              "0x00000015,71,,,,,,\n0x80000015,71,0x00000000,,,,,\n"
              "0x00000006,72,,,,,,\n0x80000006,72,0x00000000,,,,,\n");
}

}  // namespace
}  // namespace haligate::kit
