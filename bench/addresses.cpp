// Scores validation on the corpus's real addresses and the parser on its labelled ones, and then times an
// import and look-ups on invented address points. --scores or --speed runs one half; --examples
// lists what went wrong.

#include <chrono>
#include <fstream>
#include <random>

#include <fmt/core.h>

#include "kit/address_points.hpp"

namespace haligate {
namespace {

using Clock = std::chrono::steady_clock;
using enum CivicField;

constexpr unsigned invented_points = 1'000'000;
constexpr unsigned points_per_street = 50;
constexpr unsigned towns = 100;

void print(const kit::Tally& tally, bool with_examples) {
    fmt::print("  {:<28}{:>7} of {:>6} {:>7.2f}%", tally.name, tally.right, tally.tried,
               100.0 * static_cast<double>(tally.right) / static_cast<double>(tally.tried));
    fmt::print("{}\n", tally.wrongly_accepted == 0
                           ? ""
                           : fmt::format("  {} WRONGLY ACCEPTED", tally.wrongly_accepted));
    for (std::size_t i = 0; with_examples && i < tally.examples.size(); ++i) {
        fmt::print("      {}\n", tally.examples[i]);
    }
}

void print_scores(bool with_examples) {
    for (const std::string folder : {"addresses-cambridge", "addresses-utah"}) {
        const kit::RetypingScore score = kit::score_retyping("data/" + folder, 1);
        fmt::print("{}: real addresses accepted as themselves\n", folder);
        for (const kit::Tally& tally : score.real) {
            print(tally, with_examples);
        }
        fmt::print("{}: false addresses refused\n", folder);
        for (const kit::Tally& tally : score.falsified) {
            print(tally, with_examples);
        }
        fmt::print("{}: the real address is the first alternative\n", folder);
        print(score.suggested, with_examples);
    }
    const kit::ParserScore score = kit::score_parser();
    fmt::print("addresses-labelled: labels that agree with DataMade's\n");
    print(score.words, false);
    print(score.addresses, with_examples);
}

std::string invented_name(unsigned number) {
    std::string name = "B";
    for (int letters = 0; letters < 4; ++letters, number /= 10) {
        name += "abcdfghjkl"[number % 10];
    }
    return name;
}

/// Each street name is found in five towns.
CivicAddress invented_address(unsigned index) {
    const unsigned street = index / points_per_street;
    return {{HNO, std::to_string(index % points_per_street + 1)},
            {RD, invented_name(street / 5)},
            {STS, "St"},
            {A3, invented_name(street % towns) + "ton"},
            {A1, "IL"}};
}

/// Processor time, so that a busy machine does not spoil the figure.
void time_look_ups(const kit::AddressPoints& points, bool as_lines) {
    constexpr unsigned count = 200'000;
    std::mt19937 random(1);
    std::vector<address::TypedAddress> typed;
    for (unsigned i = 0; i < count; ++i) {
        const CivicAddress civic = invented_address(static_cast<unsigned>(random() % invented_points));
        typed.push_back(as_lines ? address::TypedAddress{.line = describe(civic)}
                                 : address::TypedAddress{civic});
    }
    const std::clock_t start = std::clock();
    unsigned valid = 0;
    for (const address::TypedAddress& one : typed) {
        valid += points.validator().validate(one).is_valid() ? 1 : 0;
    }
    const double seconds = static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
    fmt::print("  {}: {:.0f} validations a CPU second, in random order; {} of {} valid\n",
               as_lines ? "one line" : "fields", count / seconds, valid, count);
}

void print_speed() {
    const TemporaryFolder folder;
    const std::string path = folder.path() + "/points.csv";
    {
        std::ofstream file(path);
        file << "HNO,RD,STS,A3,A1,Latitude,Longitude\n";
        for (unsigned i = 0; i < invented_points; ++i) {
            const CivicAddress a = invented_address(i);
            file << fmt::format("{},{},St,{},IL,41.5,-88.5\n", a.get(HNO), a.get(RD), a.get(A3));
        }
    }
    const kit::AddressPoints points;
    const Clock::time_point start = Clock::now();
    fmt::print("{}", points.import_file(path).out);
    fmt::print("  {:.0f} rows a second\n",
               invented_points / std::chrono::duration<double>(Clock::now() - start).count());
    time_look_ups(points, false);
    time_look_ups(points, true);
}

}  // namespace
}  // namespace haligate

int main(int argc, char** argv) {
    try {
        const std::string_view mode = argc > 1 ? argv[1] : "";
        if (mode != "--speed") {
            haligate::print_scores(mode == "--examples");
        }
        if (mode == "--speed" || mode.empty()) {
            haligate::print_speed();
        }
        return 0;
    } catch (const std::exception& error) {
        std::fputs(error.what(), stderr);
        return 1;
    }
}
