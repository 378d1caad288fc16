#include <algorithm>

#include <fmt/core.h>

#include "bench.hpp"
#include "kit/kamailio.hpp"
#include "kit/service_areas.hpp"
#include "kit/sip_text.hpp"
#include "sip_load.hpp"

namespace haligate::bench {
namespace {

const std::string west = "sip:sos@west.example.test";

/// Each answer makes room for the next request.
std::vector<std::string> flat_out(const Bench& bench) {
    return {"-users",   std::to_string(bench.concurrency),
            "-m",       "1000000000",
            "-timeout", fmt::format("{:.0f}ms", bench.seconds * 1000)};
}

/// Kamailio on the server's core, with an allocator that is faster than its default.
struct Baseline {
    explicit Baseline(const std::string& config) {
        const Pinned pinned(server_core());
        kamailio.emplace(config, std::vector<std::string>(), std::vector<std::string>{"-x", "tlsf"});
    }

    Tally play(const std::string& scenario, const std::vector<std::string>& lines,
               std::vector<std::string> options) {
        return bench::play(kamailio->process(), fmt::format("127.0.0.1:{}", kamailio->port()), scenario,
                           lines, std::move(options));
    }

    std::optional<kit::Kamailio> kamailio;
};

void measure_under_load(Bench& bench, const std::string& work, const SipWorkload& workload, double top_rate) {
    state_latency(bench, fmt::format("{} at {} a second, half of its top rate", work, grouped(top_rate / 2)),
                  2, [&] {
                      SipOutcome half = std::move(pace(workload, {top_rate / 2}, bench.seconds).at(0));
                      if (half.waits.size() < half.sent) {
                          throw std::runtime_error(
                              fmt::format("{}: {} of {} were answered", work, half.waits.size(), half.sent));
                      }
                      return std::move(half.waits);
                  });

    constexpr double quiet_rate = 50;
    const std::vector<SipOutcome> peers = pace(workload, {top_rate * 3, quiet_rate}, bench.seconds);
    const SipOutcome& noisy = peers.at(0);
    const SipOutcome& quiet = peers.at(1);
    const double goodput = static_cast<double>(noisy.timely + quiet.timely) / bench.seconds / top_rate;
    bench.report.state(
        fmt::format("{} at {} a second from one peer, three times its top rate", work, grouped(top_rate * 3)),
        fmt::format(
            "{:.0f}% of the top rate served; of {} sent, {} refused and {} lost. A quiet peer had {} of {} "
            "answers, the slowest in {:.0f} ms",
            100 * goodput, noisy.sent, noisy.refused, noisy.sent - noisy.refused - noisy.waits.size(),
            quiet.waits.size(), quiet.sent,
            quiet.waits.empty() ? 0 : std::ranges::max(quiet.waits, {}, &Wait::milliseconds).milliseconds()),
        "half of the top rate, and all of the quiet peer's",
        goodput >= 0.5 && quiet.waits.size() == quiet.sent);
}

/// Gives Kamailio the document that the gateway writes for each call.
void publish(Baseline& baseline, const std::vector<std::string>& lines, const std::string& first_calls_uri) {
    const std::string document(trim(kit::haligate({"query", "sip", first_calls_uri, "--raw"}).out));
    const std::size_t number = document.find("HNO>0<") + 4;
    baseline.play("load_publish", lines,
                  {"-users", "64", "-m", std::to_string(lines.size()), "-key", "head",
                   document.substr(0, number), "-key", "tail", document.substr(number + 1)});
}

std::string number_of(std::uint64_t call) {
    return fmt::format("1202{:07}", call);
}

/// As the network reports them before they are routed: with a position, and no address or ESRK yet.
void report_calls(kit::RunningGateway& gateway, std::size_t count) {
    const auto request = [](std::uint64_t call) {
        return http_post(
            "/v1/calls",
            fmt::format(
                R"({{"msisdn": "{0}", "imsi": "00101{1:010}", "cell": "001010001000ABCD", "location": {{"sources": ["A-GNSS"], )"
                R"("geodetic": {{"lat": 40.05{1:06}, "lon": -75.05, "radius": 25, "confidence": 90}}}}}})",
                number_of(call), call));
    };
    const auto is_opened = [](std::uint64_t, std::string_view answer) {
        return answer.starts_with("HTTP/1.1 201");
    };
    Load({gateway.address("intake"), http1_dialogue, request, is_opened, 256}, gateway.process())
        .exactly(count);
}

}  // namespace

void compare_subscribe(Bench& bench) {
    const std::string work = "SIP SUBSCRIBE to NOTIFY";
    Site& site = bench.with_calls();
    const std::string address = site.gateway().address("sip");
    const auto uri_of = [&](std::uint64_t call) {
        return fmt::format("sip:{}@{}", site.calls()[call].token, address);
    };
    std::vector<std::string> lines(bench.calls);
    for (std::size_t i = 0; i < lines.size(); ++i) {
        const std::uint64_t call = scattered(i, lines.size());
        lines[i] = fmt::format("{};{}", site.calls()[call].token, call);
    }
    const Tally ours = play(site.gateway().process(), address, "load_fetch", lines, flat_out(bench));
    bench.await_rest();
    const auto call_for = [&](std::uint64_t number) { return scattered(ours.answers + number, bench.calls); };
    measure_under_load(bench, work,
                       {address, "SUBSCRIBE", [&](std::uint64_t number) { return uri_of(call_for(number)); },
                        [](std::uint64_t) { return "Event: presence\r\nExpires: 0\r\n"; },
                        [&](std::uint64_t number, std::string_view notify) {
                            return notify.find(fmt::format("HNO>{}<", call_for(number))) !=
                                   std::string_view::npos;
                        }},
                       ours.rate());
    bench.await_rest();
    // Last, because Kamailio's workers go on freeing their memory on the gateway's core after it has ended.
    Baseline baseline("kamailio_presence.cfg");
    publish(baseline, lines, uri_of(0));
    bench.report.compare(work, ours, "Kamailio's presence module",
                         baseline.play("load_fetch", lines, flat_out(bench)), {1, 2});
}

void compare_invite(Bench& bench) {
    const std::string work = "INVITE to 300";
    // The baseline subscribes to no dialog either.
    Site site({.config = "routing.client = [{ id = 'bench', from = '127.0.0.1', dialog_events = false }]"});
    kit::RunningGateway& gateway = site.gateway();
    report_calls(gateway, bench.calls);
    kit::haligate({"import", "boundaries", "-", "--data", gateway.data_folder()},
                  kit::two_towns(west, "sip:sos@east.example.test"));
    await_rest(gateway.process());
    std::vector<std::string> lines(bench.calls);
    for (std::size_t i = 0; i < lines.size(); ++i) {
        lines[i] = number_of(scattered(i, lines.size()));
    }
    const Tally ours = play(gateway.process(), gateway.address("sip"), "load_invite", lines, flat_out(bench));
    await_rest(gateway.process());
    measure_under_load(
        bench, work,
        {gateway.address("sip"), "INVITE", [](std::uint64_t) { return "urn:service:sos"; },
         [&](std::uint64_t number) {
             return fmt::format("P-Asserted-Identity: <tel:+{}>\r\n",
                                lines[(ours.answers + number) % lines.size()]);
         },
         [](std::uint64_t, std::string_view redirect) {
             return kit::sip_header(redirect, "Contact").starts_with('<' + west + "?Geolocation=");
         }},
        ours.rate());
    gateway.process().stop();
    bench.report.compare(work, ours, "Kamailio's stateful redirect",
                         Baseline("kamailio_redirect.cfg").play("load_invite", lines, flat_out(bench)),
                         {0.5, 1});
}

}  // namespace haligate::bench
