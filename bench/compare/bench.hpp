#pragma once

#include <memory>
#include <string>

#include "report.hpp"
#include "site.hpp"

namespace haligate::bench {

/// What the rows of one run share. Rows run on the load's core; see Pinned for starting a server.
struct Bench {
    /// Of each measurement.
    double seconds = 5;
    std::size_t calls = 100'000;
    std::uint64_t points = 10'000'000;
    /// How many requests are under way at once.
    std::size_t concurrency = 128;
    std::size_t waiting_rebids = 10'000;
    /// Few connections, because some machines pause regularly while many sockets are open.
    std::size_t rebids_per_connection = 100;
    /// Where the NEADs are kept between runs.
    std::string cache;
    Report report;

    /// One gateway with `calls` live calls, and one with `points` reference points, started on first use.
    Site& with_calls();
    Site& with_points();
    /// Until those two have nothing left to do on the core that another server is about to be measured on.
    void await_rest() const;

    /// How many points beyond `points` have been handed to imports, so that each import's are new.
    std::uint64_t further_points = 0;
    std::unique_ptr<Site> calls_site;
    std::unique_ptr<Site> points_site;
};

// rates.cpp
void compare_held(Bench& bench);
void compare_mlp(Bench& bench);
void compare_e2(Bench& bench);
void compare_nq(Bench& bench);

// sip.cpp
void compare_subscribe(Bench& bench);
void compare_invite(Bench& bench);

// latency.cpp
void measure_latency(Bench& bench);

// capacity.cpp
void measure_new_calls(Bench& bench);
void measure_memory(Bench& bench);
void measure_start_up(Bench& bench);
void measure_growth(Bench& bench);
void measure_cores(Bench& bench);

}  // namespace haligate::bench
