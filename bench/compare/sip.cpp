#include <algorithm>
#include <thread>

#include <fmt/core.h>

#include "bench.hpp"
#include "kit/kamailio.hpp"
#include "kit/service_areas.hpp"
#include "kit/sip_text.hpp"
#include "kit/watching.hpp"
#include "paced.hpp"
#include "sip_load.hpp"

namespace haligate::bench {
namespace {

const std::string west = "sip:sos@west.example.test";

/// Each answer makes room for the next request.
std::vector<std::string> flat_out(const Bench& bench, double seconds) {
    return {"-users",   std::to_string(bench.concurrency),      "-m", "1000000000",
            "-timeout", fmt::format("{:.0f}ms", seconds * 1000)};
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

    /// The better of two runs. In the first it touches its memory for the first time, which can halve its
    /// rate.
    Tally at_its_best(const Bench& bench, const std::string& scenario,
                      const std::vector<std::string>& lines) {
        const Tally first = play(scenario, lines, flat_out(bench, bench.seconds));
        std::this_thread::sleep_for(std::chrono::seconds(6));  // until tm has freed those transactions
        return std::max(first, play(scenario, lines, flat_out(bench, bench.seconds)),
                        [](const Tally& a, const Tally& b) { return a.rate() < b.rate(); });
    }

    std::optional<kit::Kamailio> kamailio;
};

/// Runs SIPp flat out against a server, which has caught up before and after.
using Play = std::function<Tally(double seconds)>;

PacedLoad paced(const std::string& work, const SipWorkload& workload, const Play& play_for) {
    return {work, [play_for](double seconds) { return play_for(seconds).rate(); },
            [work, &workload](double rate, double seconds) {
                SipOutcome outcome = std::move(pace(workload, {rate}, seconds).at(0));
                if (outcome.waits.size() < outcome.sent) {
                    throw std::runtime_error(
                        fmt::format("{}: {} of {} were answered", work, outcome.waits.size(), outcome.sent));
                }
                return std::move(outcome.waits);
            }};
}

Finding in_overload(const Bench& bench, const std::string& work, const SipWorkload& workload,
                    double top_rate) {
    constexpr double quiet_rate = 50;
    const std::vector<SipOutcome> peers = pace(workload, {top_rate * 3, quiet_rate}, bench.seconds);
    const SipOutcome& noisy = peers.at(0);
    const SipOutcome& quiet = peers.at(1);
    const double goodput = static_cast<double>(noisy.timely + quiet.timely) / bench.seconds / top_rate;
    return {
        fmt::format("{} at {} a second from one peer, three times its top rate", work, grouped(top_rate * 3)),
        fmt::format(
            "{:.0f}% of the top rate served; of {} sent, {} refused and {} lost. A quiet peer had {} of {} "
            "answers, the slowest in {:.0f} ms",
            100 * goodput, noisy.sent, noisy.refused, noisy.sent - noisy.refused - noisy.waits.size(),
            quiet.waits.size(), quiet.sent,
            quiet.waits.empty() ? 0 : std::ranges::max(quiet.waits, {}, &Wait::milliseconds).milliseconds()),
        "half of the top rate, and all of the quiet peer's",
        goodput >= 0.5 && quiet.waits.size() == quiet.sent};
}

void measure_under_load(Bench& bench, const std::string& work, const SipWorkload& workload,
                        const Play& play_for, const std::function<Site&()>& site) {
    const PacedLoad load = paced(work, workload, play_for);
    measure_at_half_rate(bench, load, usual_limit);
    measure_beside_other_work(bench, load, site);
    state_when_steady(bench, load.top_rate,
                      [&](double top_rate) { return in_overload(bench, work, workload, top_rate); });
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

/// Makes a gateway with calls to route, and says when the first was reported.
Clock::time_point open_for_routing(std::optional<Site>& site, std::size_t calls, bool has_dialog_events) {
    site.emplace(Site::Options{
        .config = fmt::format("routing.client = [{{ id = 'bench', from = '127.0.0.1', dialog_events = {} }}]",
                              has_dialog_events)});
    site->import_boundaries(kit::two_towns(west, "sip:sos@east.example.test"));
    const Clock::time_point start = Clock::now();
    report_calls(site->gateway(), calls);
    await_rest(site->gateway().process());
    return start;
}

/// Routes that wait to be stored need not be awaited, for the next surge puts them off again.
void await_records(kit::RunningGateway& gateway) {
    if (!kit::eventually([&] { return kit::metric(gateway, "haligate_records_backlog_bytes") == 0; })) {
        throw std::runtime_error("the records are not being stored");
    }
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
    const auto play_for = [&](double seconds) {
        bench.await_rest();
        const Tally tally =
            play(site.gateway().process(), address, "load_fetch", lines, flat_out(bench, seconds));
        bench.await_rest();
        return tally;
    };
    const Tally first =
        play(site.gateway().process(), address, "load_fetch", lines,
             {"-users", std::to_string(bench.concurrency), "-m", std::to_string(lines.size())});
    const Tally ours = play_for(bench.seconds);
    {
        const std::string name = "Kamailio's presence module";
        Baseline baseline("kamailio_presence.cfg");
        publish(baseline, lines, uri_of(0));
        const Tally theirs = baseline.at_its_best(bench, "load_fetch", lines);
        bench.report.compare(work, ours, name, theirs, {1, 2});
        bench.report.compare("... the first on each call", first, name, theirs, {1, 2});
    }
    const auto call_for = [&](std::uint64_t number) { return scattered(number, bench.calls); };
    measure_under_load(bench, work,
                       {address, "SUBSCRIBE", [&](std::uint64_t number) { return uri_of(call_for(number)); },
                        [](std::uint64_t) { return "Event: presence\r\nExpires: 0\r\n"; },
                        [&](std::uint64_t number, std::string_view notify) {
                            return notify.find(fmt::format("HNO>{}<", call_for(number))) !=
                                   std::string_view::npos;
                        }},
                       play_for, [&]() -> Site& { return site; });
}

void compare_invite(Bench& bench) {
    const std::string work = "INVITE to 300";
    std::vector<std::string> lines(bench.calls);
    for (std::size_t i = 0; i < lines.size(); ++i) {
        lines[i] = number_of(scattered(i, lines.size()));
    }
    std::uint64_t played = 0;
    SipWorkload workload{
        .method = "INVITE",
        .uri = [](std::uint64_t) { return "urn:service:sos"; },
        .headers =
            [&](std::uint64_t number) {
                return fmt::format("P-Asserted-Identity: <tel:+{}>\r\n",
                                   lines[(played + number) % lines.size()]);
            },
        .is_right =
            [](std::uint64_t, std::string_view redirect) {
                return kit::sip_header(redirect, "Contact").starts_with('<' + west + "?Geolocation=");
            }};
    std::optional<Site> site;
    Clock::time_point reported;
    const auto play_for = [&](double seconds) {
        // After two minutes without a fix, an INVITE would open another call and wait for one.
        if (!site || seconds_since(reported) > 60) {
            reported = open_for_routing(site, bench.calls, false);
            workload.address = site->gateway().address("sip");
        }
        kit::RunningGateway& gateway = site->gateway();
        await_records(gateway);
        const Tally tally =
            play(gateway.process(), workload.address, "load_invite", lines, flat_out(bench, seconds));
        await_records(gateway);
        played = tally.answers;
        return tally;
    };
    const Tally ours = play_for(bench.seconds);
    open_for_routing(site, bench.calls, true);
    const Tally by_default = play(site->gateway().process(), site->gateway().address("sip"), "load_invite",
                                  lines, flat_out(bench, bench.seconds));
    site.reset();
    const std::string baseline = "Kamailio's stateful redirect";
    const Tally theirs = Baseline("kamailio_redirect.cfg").at_its_best(bench, "load_invite", lines);
    bench.report.compare(work, ours, baseline, theirs, {0.5, 1});
    bench.report.compare("... each first stored, for dialog events", by_default, baseline, theirs, {});
    measure_under_load(bench, work, workload, play_for, [&]() -> Site& { return *site; });
}

}  // namespace haligate::bench
