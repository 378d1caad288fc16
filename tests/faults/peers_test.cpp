#include <deque>

#include <fmt/core.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <unistd.h>

#include "faults/undisturbed.hpp"
#include "kit/certificates.hpp"
#include "kit/http2_frames.hpp"
#include "kit/relay.hpp"
#include "kit/requests.hpp"
#include "kit/watching.hpp"

namespace haligate::kit {
namespace {

using namespace std::chrono_literals;

/// Takes in whatever has come, and does not wait.
bool is_cut_off(const RawSocket& socket) {
    std::array<char, 4096> block{};
    ssize_t count = 0;
    while ((count = recv(socket.descriptor(), block.data(), block.size(), MSG_DONTWAIT)) > 0) {
    }
    return count == 0 || errno != EAGAIN;
}

double processor_seconds(const Process& process) {
    clockid_t clock{};
    timespec used{};
    if (clock_getcpuclockid(process.id(), &clock) != 0 || clock_gettime(clock, &used) != 0) {
        throw std::runtime_error("the gateway's processor time cannot be read");
    }
    return static_cast<double>(used.tv_sec) + static_cast<double>(used.tv_nsec) / 1e9;
}

void limit_descriptors(const Process& process, rlim_t most) {
    rlimit limit{};
    ASSERT_EQ(prlimit(process.id(), RLIMIT_NOFILE, nullptr, &limit), 0);
    limit.rlim_cur = std::min(most, limit.rlim_max);
    ASSERT_EQ(prlimit(process.id(), RLIMIT_NOFILE, &limit, nullptr), 0);
}

TEST(BadPeers, ThoseThatTrickleAreCutOffOnEveryKindOfListener) {
    const Certificates tls;
    std::string config;
    for (const char* face : {"e2", "mlp", "held", "intake", "nq", "slg", "np"}) {
        config += fmt::format("{0}.message_timeout = '1s'\n{0}.idle_timeout = '1h'\n", face);
    }
    for (const char* face : {"namf", "portal"}) {
        config +=
            fmt::format("{0}.idle_timeout = '1s'\n{0}.tls = {1}\n", face, Certificates::toml(tls.server));
    }
    const RunningGateway gateway({config + "admin.idle_timeout = '1s'"});
    CallLoad load({gateway});

    const std::string head = "POST / HTTP/1.1\r\nAuthorization: Basic bGFiOmxhYg==\r\n";
    const std::string hello("\x16\x03\x01\x3F\x00\x01\x00\x3E\x00", 9);
    struct Trickle {
        std::string face;
        std::string opening;
        std::string drop = "a";
    };
    const std::vector<Trickle> trickles{
        {"held", head + "X-Slow: "},
        {"mlp", head + "Content-Length: 60000\r\n\r\n"},
        {"intake", head + "Transfer-Encoding: chunked\r\n\r\n", "1\r\na\r\n"},
        {"nq", h2::preface() + h2::request(1, "/", h2::end_headers), h2::Frame{h2::data, 0, 1, "a"}.bytes()},
        {"e2", "\xE2\x82\x0F\x01"},
        {"slg", std::string("\x01\x00\xFF\x00", 4)},
        {"admin", head + "X-Slow: "},
        {"np", head + "Content-Length: 1000000\r\n\r\n"},
        {"namf", hello},
        {"portal", hello}};
    std::deque<RawSocket> peers;
    for (const Trickle& trickle : trickles) {
        peers.emplace_back(gateway.address(trickle.face)).send(trickle.opening);
    }
    RawSocket standing(gateway.address("e2"));
    std::string left;
    EXPECT_TRUE(eventually(
        [&] {
            std::this_thread::sleep_for(100ms);
            left.clear();
            for (std::size_t i = 0; i < peers.size(); ++i) {
                if (!is_cut_off(peers[i])) {
                    error_of([&] { peers[i].send(trickles[i].drop); });
                    left += trickles[i].face + ' ';
                }
            }
            return left.empty();
        },
        20s))
        << left;
    EXPECT_FALSE(is_cut_off(standing)) << "silence between messages is no fault";
    EXPECT_TRUE(is_undisturbed(load.finish()));
}

TEST(BadPeers, ThoseThatResetOrNeverReadDisturbNobody) {
    RunningGateway gateway;
    gateway.open_call(call_json(1));
    const json::Value unlocated = gateway.open_call(call_json(2, false));
    CallLoad load({gateway});

    const std::vector<std::pair<std::string, std::string>> requests{
        {"e2", e2_bid(2)},
        {"mlp", mlp_bid(2, "CURRENT")},
        {"held", held_bid(2, "emergencyDispatch")},
        {"intake", http_request("POST", "/v1/calls", call_json(3))},
        {"nq", h2::preface() + h2::request(1, "/GetAddress/A0-12-34-56-78-90")},
        {"admin", http_request("GET", "/metrics")}};
    for (std::size_t round = 1; round <= 10; ++round) {
        for (const auto& [face, request] : requests) {
            const RawSocket peer(gateway.address(face));
            peer.reset_on_close();
            peer.send(request.substr(0, request.size() * std::min<std::size_t>(round, 5) / 5));
        }
    }
    gateway.add_location(unlocated, R"({"civic": {"HNO": "2"}})");

    // The gateway stops reading from it, so its own sending stalls.
    const RawSocket deaf(gateway.address("held"));
    deaf.set_patience(500ms);
    std::string batch;
    while (batch.size() < 100'000) {
        batch += held_bid(1);
    }
    int batches = 0;
    while (batches < 1000 && error_of([&] { deaf.send(batch); }).empty()) {
        ++batches;
    }
    EXPECT_LT(batches, 1000);
    load.await_calls(30);
    EXPECT_TRUE(is_undisturbed(load.finish()));
}

TEST(BadPeers, OneThatFillsAListenerGivesWayToAnother) {
    const RunningGateway gateway({"held.max_connections = 20"});
    gateway.open_call(call_json(1));
    const auto is_served = [](RawSocket& peer) {
        error_of([&] { peer.send(held_bid(1)); });
        return locates(peer.receive_http(), 1);
    };
    std::deque<RawSocket> noisy;
    for (int i = 0; i < 21; ++i) {
        EXPECT_EQ(is_served(noisy.emplace_back(gateway.address("held"), "127.0.0.2")), i < 20);
    }
    std::deque<RawSocket> others;
    for (int i = 0; i < 11; ++i) {
        EXPECT_EQ(is_served(others.emplace_back(gateway.address("held"))), i < 10) << "half each";
    }
    EXPECT_TRUE(is_served(noisy.front())) << "the oldest connections stay";
    EXPECT_TRUE(eventually([&] { return has_alarm(gateway, "connections"); }));
}

TEST(BadPeers, ServersThatHangTrickleOrResetCostNoBidItsAnswer) {
    const RunningGateway upstream;
    Relay gmlc(upstream.address("mlp"));
    Relay psap(upstream.address("mlp"));
    const RunningGateway gateway({fmt::format(
        "l0.timeout = '2s'\nheld.dispatch_wait = '300ms'\n"
        "mlp.client = [{{ id = 'lab', password = 'lab', push = {{ url = 'http://{}/', timeout = '1s' }} }}]\n"
        "l0.server = [{{ id = 'gmlc', protocol = 'mlp', url = 'http://{}/', user = 'lab', password = 'lab' "
        "}}]",
        psap.address(), gmlc.address())});
    CallLoad load({gateway}, {.pause = 20ms});
    const auto rebid = [&](int number) {
        RawSocket client(gateway.address("held"));
        client.send(held_bid(number, "emergencyDispatch"));
        return client.receive_http();
    };
    psap.trickle();
    int number = 0;
    for (const auto fault : {&Relay::black_hole, &Relay::trickle, &Relay::reset}) {
        (gmlc.*fault)();
        gateway.open_call(call_json(++number));
        EXPECT_TRUE(locates(rebid(number), number));
        load.await_calls(20);
    }
    EXPECT_TRUE(eventually([&] { return has_alarm(gateway, "emerep.lab"); }));
    EXPECT_TRUE(is_undisturbed(load.finish()));

    gmlc.heal();
    upstream.open_call(call_json(9));
    gateway.open_call(call_json(9, false));
    EXPECT_TRUE(eventually([&] { return locates(rebid(9), 9); }));
}

TEST(Descriptors, APeerThatTakesThemAllGivesWay) {
    RunningGateway gateway;
    limit_descriptors(gateway.process(), 300);
    CallLoad load({gateway});
    std::deque<RawSocket> hoard;
    while (hoard.size() < 500) {
        hoard.emplace_back(gateway.address("nq"), "127.0.0.2");
    }
    EXPECT_TRUE(eventually([&] { return has_alarm(gateway, "descriptors"); }));
    load.await_calls(50);
    EXPECT_TRUE(is_undisturbed(load.finish()));
}

TEST(Descriptors, WithNoneLeftOpenLinksAreServedAndTheGatewayNeitherSpinsNorStaysDown) {
    RunningGateway gateway;
    CallLoad load({gateway});
    load.await_calls(30);
    load.stop();
    RawSocket intake(gateway.address("intake"));
    RawSocket psap(gateway.address("held"));
    const auto takes_and_answers = [&](int number) {
        intake.send(http_request("POST", "/v1/calls", call_json(number)));
        const bool is_taken = intake.receive_http().starts_with("HTTP/1.1 201");
        psap.send(held_bid(number));
        return locates(psap.receive_http(), number) && is_taken;
    };
    ASSERT_TRUE(takes_and_answers(1));

    limit_descriptors(gateway.process(), 3);
    RawSocket queued(gateway.address("mlp"));
    queued.send(mlp_bid(1));
    const RawSocket browser(gateway.address("portal"));
    gateway.process().await_output("alarm=descriptors");
    const double before = processor_seconds(gateway.process());
    std::this_thread::sleep_for(1s);
    EXPECT_LT(processor_seconds(gateway.process()) - before, 0.25);
    EXPECT_TRUE(takes_and_answers(2));

    limit_descriptors(gateway.process(), RLIM_INFINITY);
    EXPECT_TRUE(locates(queued.receive_http(), 1));
    EXPECT_EQ(net::fetch(gateway.address("portal") + "/login").status, 200);
    EXPECT_TRUE(eventually([&] { return metric(gateway, "haligate_alarms") == 0; }));
    EXPECT_TRUE(is_undisturbed(load.finish()));
}

}  // namespace
}  // namespace haligate::kit
