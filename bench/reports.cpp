// How fast the gateway makes SLg reports durable, and whether its memory stays flat.
// Usage: scripts/bench reports [CALLS [LIVE]]
// Each call is an origination with a fix, a Provide-Location and its answer, and, LIVE calls later, a
// release.

#include <atomic>
#include <semaphore>

#include <fmt/core.h>

#include "kit/running_gateway.hpp"
#include "lab/core/mme.hpp"

namespace haligate::kit {
namespace {

/// Reports that may await their answer at once.
constexpr int window = 64;

lcs::Estimate fix_within(double radius) {
    return {{.civic = {{CivicField::country, "US"},
                       {CivicField::A3, "Elmford"},
                       {CivicField::RD, "Alder"},
                       {CivicField::HNO, "12"},
                       {CivicField::FLR, "4"}},
             .method = "NEAD-DL1",
             .geodetic = Geodetic{Circle{{41.5, -88.25}, radius}, Altitude{231, 3}, 90},
             .sources = {"A-GNSS", "WLAN"},
             .pressure = Pressure{101'324}},
            {},
            {"001", "01", "", "0abcd01"}};
}

Identities caller(int number) {
    return {fmt::format("+1202{:07}", number), fmt::format("00101{:010}", number),
            fmt::format("4901542{:07}", number)};
}

void measure(int calls, int live) {
    std::counting_semaphore<window> room(window);
    std::atomic<int> refused = 0;
    RunningGateway gateway({"log_level = 'warning'"});
    lab::Mme mme({.link = {.endpoint = net::Endpoint::parse(gateway.address("slg"))}});
    mme.answer_with({{fix_within(10)}});

    int reports = 0;
    const auto send = [&](const lcs::Report& report) {
        room.acquire();
        ++reports;
        mme.send(report, [&](lab::CoreNode::Receipt receipt) {
            refused += receipt.is_accepted ? 0 : 1;
            room.release();
        });
    };
    const lcs::Estimate early = fix_within(40);
    const auto start = std::chrono::steady_clock::now();
    for (int number = 0; number < calls; ++number) {
        send({lcs::Event::origination, caller(number), early});
        if (number >= live) {
            send({lcs::Event::release, caller(number - live)});
        }
        if ((number + 1) % std::max(calls / 10, 1) == 0) {
            fmt::print("{:>9} calls: {:.1f} MB resident\n", number + 1,
                       gateway.process().resident_megabytes());
        }
    }
    for (int i = 0; i < window; ++i) {
        room.acquire();
    }
    const double seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
    if (refused > 0 || !eventually([&] { return mme.requests() >= static_cast<std::size_t>(calls); })) {
        throw std::runtime_error(
            fmt::format("{} reports were refused, and {} calls located", refused.load(), mme.requests()));
    }
    fmt::print("{} durable reports in {:.1f} s: {:.0f} a second, beside {:.0f} Provide-Locations a second\n",
               reports, seconds, reports / seconds, calls / seconds);
}

}  // namespace
}  // namespace haligate::kit

int main(int argc, char** argv) try {
    haligate::kit::measure(argc > 1 ? std::stoi(argv[1]) : 1'000'000, argc > 2 ? std::stoi(argv[2]) : 1000);
} catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
}
