#include <filesystem>
#include <thread>

#include <fmt/core.h>

#include "bench.hpp"
#include "kit/postgres.hpp"
#include "kit/service_areas.hpp"
#include "points.hpp"
#include "store/records.hpp"

namespace haligate::bench {
namespace {

std::string count_of(std::uint64_t count, std::string_view things) {
    return fmt::format("{} {}", grouped(static_cast<double>(count)), things);
}

void bid_once_on_each_face(Site& site, std::size_t concurrency) {
    for (const Workload& workload : {site.held(concurrency), site.mlp(concurrency), site.e2(concurrency)}) {
        Load(workload, site.gateway().process()).exactly(site.calls().size());
    }
}

/// Of the entries, without the database's own overhead.
double record_bytes(Site& site) {
    std::this_thread::sleep_for(std::chrono::seconds(1));  // they are stored five times a second
    std::size_t bytes = 0;
    store::open_records(store::Home(site.gateway().data_folder()))
        ->read_blocks(Time::min(), Time::max(), "", [&](std::string_view block) { bytes += block.size(); });
    return static_cast<double>(bytes);
}

Tally top_rate(Site& site, const Workload& workload, double seconds) {
    Load load(workload, site.gateway().process());
    load.exactly(site.calls().size());
    return load.flat_out(seconds);
}

/// Ten times the data fits the processor's caches less well, which is all that may make a request dearer.
void state_growth(Bench& bench, const std::string& what, const Tally& small, const Tally& large) {
    constexpr double most = 1.5;
    const double growth = large.cost() / small.cost();
    bench.report.state(
        what,
        fmt::format("{:.1f} µs of CPU, then {:.1f} µs: {:.2f} times", small.cost(), large.cost(), growth),
        fmt::format("under {} times", most), growth < most);
}

}  // namespace

void measure_new_calls(Bench& bench) {
    constexpr double least_rate = 5000;
    const auto describe = [](const Tally& run) {
        return fmt::format("{} a second; {:.0f} µs of the gateway's CPU each", grouped(run.rate()),
                           run.cost());
    };
    const Tally tally = Site({}).open_calls(bench.calls);
    bench.report.state("Durable new calls on SQLite", describe(tally), grouped(least_rate) + " a second",
                       tally.rate() >= least_rate);
    {
        Site site({});
        site.import_boundaries(kit::collection_of({kit::feature_of(
            "sip:sos@example.test", kit::polygon_of({kit::box_ring(-88.4, 41.4, -88.1, 41.7)}))}));
        bench.report.state("... each also routed on boundaries", describe(site.open_calls(bench.calls)));
    }

    const kit::Postgres database;
    database.sql("ALTER SYSTEM SET fsync = on");
    database.sql("SELECT pg_reload_conf()");
    if (!kit::eventually([&] { return database.sql("SHOW fsync") == "on"; }) ||
        database.sql("SHOW synchronous_commit") != "on") {
        throw std::runtime_error("PostgreSQL does not make its commits durable");
    }
    bench.report.state("Durable new calls on PostgreSQL",
                       describe(Site({.store = database.url()}).open_calls(bench.calls)));
}

void measure_memory(Bench& bench) {
    Site site({});
    const auto megabytes = [&] { return site.gateway().process().resident_megabytes(); };
    const auto each = [&](double bytes) { return grouped(bytes / static_cast<double>(bench.calls)); };
    const double empty = megabytes();
    site.open_calls(bench.calls);
    const double opened = megabytes();
    bid_once_on_each_face(site, bench.concurrency);
    bench.report.state(
        "Memory for each of " + count_of(bench.calls, "live calls"),
        fmt::format("{} bytes, or {} once HELD, MLP and E2 have all been asked; {:.0f} MB with none",
                    each((opened - empty) * 1e6), each((megabytes() - empty) * 1e6), empty));
    const double first_bytes = record_bytes(site);
    bid_once_on_each_face(site, bench.concurrency);
    const double repeat_bytes = record_bytes(site) - first_bytes;
    site.gateway().process().stop();
    const auto file_bytes =
        static_cast<double>(std::filesystem::file_size(site.gateway().data_folder() + "/records.db"));
    bench.report.state(
        "Records on disk",
        fmt::format("{} bytes for a call with those three answers, and {} for each further answer",
                    each(file_bytes - repeat_bytes), each(repeat_bytes / 3)));
}

void measure_start_up(Bench& bench) {
    constexpr double most_seconds = 2;
    Site site({.data = cached_nead(bench.cache, bench.points, bench.report)});
    const double seconds = site.start_up_seconds();
    bench.report.state("Starting with " + count_of(bench.points, "reference points"),
                       fmt::format("{:.2f} s; at rest after {:.1f} s, in {:.0f} MB", seconds,
                                   site.settling_seconds(), site.gateway().process().resident_megabytes()),
                       fmt::format("under {} s", most_seconds), seconds < most_seconds);
}

void measure_growth(Bench& bench) {
    const std::size_t concurrency = bench.concurrency;
    Site few({.data = cached_nead(bench.cache, bench.points / 10, bench.report)});
    Site& many = bench.with_points();
    state_growth(
        bench,
        fmt::format("An Nq query among {}, then ten times as many", count_of(bench.points / 10, "points")),
        top_rate(few, few.nq(concurrency, bench.points / 10), bench.seconds),
        top_rate(many, many.nq(concurrency, bench.points), bench.seconds));

    Site site({});
    const std::string among_calls =
        fmt::format("among {}, then ten times as many", count_of(bench.calls / 10, "calls"));
    const Tally opening_few = site.open_calls(bench.calls / 10);
    const Tally bidding_few = top_rate(site, site.held(concurrency), bench.seconds);
    const Tally opening_many = site.open_calls(bench.calls - bench.calls / 10);
    const Tally bidding_many = top_rate(site, site.held(concurrency), bench.seconds);
    state_growth(bench, "A new call " + among_calls, opening_few, opening_many);
    state_growth(bench, "A HELD bid " + among_calls, bidding_few, bidding_many);
    state_growth(
        bench, fmt::format("A HELD bid on {}, then ten times as many", count_of(concurrency, "connections")),
        bidding_many, top_rate(site, site.held(10 * concurrency), bench.seconds));
}

/// With MLP, whose requests cost the gateway most and so leave most room for the load.
void measure_cores(Bench& bench) {
    Site& one = bench.with_calls();
    const Tally on_one = top_rate(one, one.mlp(bench.concurrency), bench.seconds);
    Site two({.cores = {all_cores()[0], all_cores()[1]}});
    two.open_calls(bench.calls);
    const Tally on_two = top_rate(two, two.mlp(bench.concurrency), bench.seconds);
    bench.report.state(fmt::format("MLP on one core, then on two{}",
                                   all_cores().size() > 2 ? "" : " that it shares with the load"),
                       fmt::format("{} a second, then {}, keeping {:.2f} cores busy", grouped(on_one.rate()),
                                   grouped(on_two.rate()), on_two.server_seconds / on_two.seconds),
                       "more on two", on_two.rate() > on_one.rate());
}

}  // namespace haligate::bench
