// The gateway beside its baselines, in one run. docs/performance.md gives the method.
// Usage: scripts/bench compare [ROW...] [OPTIONS]

#include <algorithm>
#include <cstdlib>

#include <fmt/core.h>
#include <sys/resource.h>

#include "app/command.hpp"
#include "bench.hpp"
#include "haligate/base/error.hpp"
#include "points.hpp"

namespace haligate::bench {
namespace {

struct Row {
    std::string name;
    void (*run)(Bench&);
};

/// In the order in which they run.
const std::vector<Row> rows{
    {"held", compare_held},
    {"mlp", compare_mlp},
    {"e2", compare_e2},
    {"nq", compare_nq},
    {"subscribe", compare_subscribe},
    {"invite", compare_invite},
    {"latency", measure_latency},
    {"new-calls", measure_new_calls},
    {"memory", measure_memory},
    {"start-up", measure_start_up},
    {"growth", measure_growth},
    {"cores", measure_cores},
};

std::string default_cache() {
    if (const char* cache = std::getenv("XDG_CACHE_HOME")) {
        return fmt::format("{}/haligate-bench", cache);
    }
    const char* home = std::getenv("HOME");
    return fmt::format("{}/.cache/haligate-bench", home != nullptr ? home : "/tmp");
}

template <typename Number>
void read_option(const app::Arguments& arguments, const std::string& name, double least, Number& value) {
    const double given = arguments.number(name).value_or(static_cast<double>(value));
    if (given < least) {
        throw BadInput(fmt::format("{} must be at least {}", name, least));
    }
    value = static_cast<Number>(given);
}

int run(const app::Arguments& arguments) {
    Bench bench{.cache = arguments.text("--cache", default_cache())};
    read_option(arguments, "--seconds", 0.1, bench.seconds);
    read_option(arguments, "--calls", 10, bench.calls);
    read_option(arguments, "--points", 10 * points_per_building, bench.points);
    read_option(arguments, "--concurrency", 1, bench.concurrency);
    read_option(arguments, "--waiting", 0, bench.waiting_rebids);
    read_option(arguments, "--waiting-depth", 1, bench.rebids_per_connection);
    if (all_cores().size() < 2) {
        throw BadInput("it takes two cores: one for the server and one for the load");
    }
    rlimit files{};
    getrlimit(RLIMIT_NOFILE, &files);
    files.rlim_cur = files.rlim_max;
    setrlimit(RLIMIT_NOFILE, &files);

    const Pinned pinned(load_core());
    const std::vector<std::string> chosen = arguments.texts("ROW");
    for (const Row& row : rows) {
        if (chosen.empty() || std::ranges::count(chosen, row.name) > 0) {
            bench.await_rest();
            row.run(bench);
        }
    }
    fmt::print("\n{}", bench.report.markdown());
    return bench.report.all_are_met() ? 0 : 1;
}

}  // namespace

Site& Bench::with_calls() {
    if (!calls_site) {
        calls_site = std::make_unique<Site>(Site::Options{});
        calls_site->open_calls(calls);
        await_rest();
    }
    return *calls_site;
}

void Bench::await_rest() const {
    for (Site* site : {calls_site.get(), points_site.get()}) {
        if (site != nullptr) {
            bench::await_rest(site->gateway().process());
        }
    }
}

Site& Bench::with_points() {
    if (!points_site) {
        points_site = std::make_unique<Site>(Site::Options{.data = cached_nead(cache, points, report)});
    }
    read_into_page_cache(points_site->gateway().data_folder() + "/nead.db");
    return *points_site;
}

}  // namespace haligate::bench

int main(int argc, char** argv) {
    using namespace haligate;
    std::vector<std::string> names(bench::rows.size());
    std::ranges::transform(bench::rows, names.begin(), &bench::Row::name);
    return app::run_command_line(
        {.name = "scripts/bench compare",
         .help = "Measure the gateway beside its baselines. Exits with 1 if a floor or a target is missed",
         .options = {{.name = "ROW",
                      .help = "What to measure; by default, all",
                      .choices = names,
                      .is_repeatable = true},
                     {"--seconds", "N", "How long each measurement lasts (5)"},
                     {"--calls", "N", "Live calls (100000)"},
                     {"--points", "N", "Reference points (10000000)"},
                     {"--concurrency", "N", "Requests under way at once (128)"},
                     {"--waiting", "N", "Rebids that wait during the second latency run (10000)"},
                     {"--waiting-depth", "N", "How many of those share a connection, up to 255 (100)"},
                     {"--cache", "DIR", "Where the NEADs are kept between runs (~/.cache/haligate-bench)"}},
         .run = bench::run},
        argc, argv);
}
