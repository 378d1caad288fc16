// Time and memory for scoring a simulated campaign.
// Usage: scripts/bench testbed [CALLS [REPORT.html]]

#include <array>
#include <random>

#include <fmt/core.h>
#include <sys/resource.h>

#include "haligate/codec/json.hpp"
#include "kit/process.hpp"

namespace haligate::kit {
namespace {

constexpr int point_count = 480;

struct Truth {
    int building;
    int floor;
    int unit;
    double lat;

    explicit Truth(int point)
        : building(point / 12),
          floor(1 + point % 12 / 2),
          unit(100 * floor + point % 2),
          lat(41 + building / 100.0) {}
    int morphology() const { return building % 4; }
};

std::string simulated_points() {
    std::string csv = "point,region,morphology,HNO,RD,STS,A3,FLR,UNIT,PLC,latitude,longitude,altitude\n";
    for (int point = 0; point < point_count; ++point) {
        const Truth t(point);
        csv +=
            fmt::format("P{},{},{},{},Alder,Street,Elmford,{},{},MUM,{},-88,{}\n", point,
                        t.building < 20 ? "east" : "west", std::array{"DU", "U", "S", "R"}.at(t.morphology()),
                        10 + t.building, t.floor, t.unit, t.lat, 200 + 3 * t.floor);
    }
    return csv;
}

void write_simulated_calls(const std::string& path, int count) {
    std::mt19937 random(1);
    std::normal_distribution<double> normal;
    const auto one_in = [&](unsigned n) { return static_cast<int>(random() % n == 0); };
    std::FILE* file = std::fopen(path.c_str(), "w");
    if (file == nullptr) {
        throw std::runtime_error("cannot write " + path);
    }
    fmt::print(file,
               "point,handset,model,started,method,HNO,RD,STS,A3,FLR,UNIT,address_time,latitude,longitude,"
               "uncertainty,altitude,fix_type,observed,queried,found\n");
    for (int call = 0; call < count; ++call) {
        const Truth t(call % point_count);
        const int handset = call / point_count % 4;
        const double spread = (30 - 6 * t.morphology()) / 111e3;
        const std::string address = one_in(8 - 2 * t.morphology()) != 0
                                        ? ",,,,,,"
                                        : fmt::format("{},{},ALDER,ST,Elmford,{},{}",
                                                      std::array{"CVC", "DL1", "DL1", "DL2"}.at(random() % 4),
                                                      10 + t.building + one_in(30),
                                                      t.floor + one_in(8) + one_in(12), t.unit + one_in(9));
        fmt::print(
            file,
            "P{},H{},Model "
            "{},2026-01-15T10:00:00Z,{},2026-01-15T10:00:{:02}Z,{:.6f},{:.6f},50,{:.1f},DBH,20,20,{}\n",
            call % point_count, handset, handset, address, 2 + random() % 12, t.lat + spread * normal(random),
            -88 + spread * normal(random), 200 + 3 * t.floor + (2.5 - 0.4 * t.morphology()) * normal(random),
            random() % 9);
    }
    std::fclose(file);
}

}  // namespace
}  // namespace haligate::kit

int main(int argc, char** argv) try {
    using namespace haligate;
    const int calls = argc > 1 ? std::stoi(argv[1]) : 1'000'000;
    const TemporaryFolder folder;
    kit::write_simulated_calls(folder.path() + "/calls.csv", calls);
    const auto start = std::chrono::steady_clock::now();
    const kit::Outcome outcome = kit::haligate(
        {"testbed", folder.write("points.csv", kit::simulated_points()), folder.path() + "/calls.csv",
         "--json", "-", "--html", argc > 2 ? argv[2] : folder.path() + "/report.html"});
    const std::chrono::duration<double> took = std::chrono::steady_clock::now() - start;
    if (outcome.status != 0 || json::parse(outcome.out)["calls"].number() != calls) {
        throw std::runtime_error("not every call was scored: " + outcome.err);
    }
    rusage usage{};
    getrusage(RUSAGE_CHILDREN, &usage);
    fmt::print("{} calls scored in {:.1f} s, with at most {} MB resident\n", calls, took.count(),
               usage.ru_maxrss * 1024 / 1'000'000);
} catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
}
