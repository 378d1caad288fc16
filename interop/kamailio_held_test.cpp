#include <array>

#include <fmt/core.h>
#include <netinet/in.h>
#include <unistd.h>

#include "kit/checks.hpp"
#include "kit/kamailio.hpp"
#include "kit/running_gateway.hpp"

namespace haligate::kit {
namespace {

/// Sends OPTIONS with one more header, and returns the reply.
std::string ask(const Kamailio& proxy, const std::string& header) {
    const std::string request = fmt::format(
        "OPTIONS sip:esrp@127.0.0.1 SIP/2.0\r\nVia: SIP/2.0/UDP 127.0.0.1;rport;branch=z9hG4bK1\r\n"
        "From: <sip:anonymous@example.test>;tag=1\r\nTo: <sip:esrp@127.0.0.1>\r\nCall-ID: 1\r\nCSeq: 1 "
        "OPTIONS\r\n"
        "{}\r\nContent-Length: 0\r\n\r\n",
        header);
    const sockaddr_in address{AF_INET, htons(proxy.port()), {htonl(INADDR_LOOPBACK)}, {}};
    const timeval limit{60, 0};
    const int udp = socket(AF_INET, SOCK_DGRAM, 0);
    if (udp < 0) {
        throw std::runtime_error("cannot make a UDP socket");
    }
    setsockopt(udp, SOL_SOCKET, SO_RCVTIMEO, &limit, sizeof limit);
    sendto(udp, request.data(), request.size(), 0, reinterpret_cast<const sockaddr*>(&address),
           sizeof address);
    std::array<char, 16384> reply{};
    const ssize_t size = recv(udp, reply.data(), reply.size(), 0);
    close(udp);
    return {reply.data(), static_cast<std::size_t>(std::max<ssize_t>(size, 0))};
}

TEST(KamailioHeld, TheLostModuleQueriesAndDereferences) {
    const RunningGateway gateway;
    const std::string uri = gateway
                                .open_call(R"({"msisdn": "12025550123", "location": {"method": "NEAD-DL2",
        "civic": {"country": "US", "RD": "Alder", "HNO": "12", "UNIT": "4B"},
        "geodetic": {"lat": 41.5, "lon": -88.25, "semi_major": 40, "semi_minor": 10, "orientation": 5}}})")
                                    ["held_uri"]
                                .text();
    const Kamailio esrp("kamailio_held.cfg", {"LIS=\"lis=>" + gateway.address("held") + "/\""});

    const std::string queried = ask(esrp, R"(P-Asserted-Identity: "Caller" <sip:+12025550123@example.test>)");
    EXPECT_TRUE(contains(queried, "Result: 200\r\nLocation-URI: " + uri + "\r\nHELD-Error: \r\n"));
    EXPECT_TRUE(contains(queried, "<gml:pos>41.5 -88.25</gml:pos>"));

    const std::string dereferenced = ask(esrp, "Geolocation: <" + uri + ">");
    EXPECT_TRUE(contains(dereferenced, "Result: 202\r\n"));
    EXPECT_TRUE(contains(dereferenced, "<ca:UNIT>4B</ca:UNIT>"));
    EXPECT_TRUE(contains(dereferenced, "</locationResponse>"));

    EXPECT_TRUE(
        contains(ask(esrp, "P-Asserted-Identity: <tel:+12025550199>"), "HELD-Error: locationUnknown"));
}

}  // namespace
}  // namespace haligate::kit
