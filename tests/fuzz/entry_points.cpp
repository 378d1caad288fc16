// What libFuzzer calls.
#include <algorithm>
#include <array>
#include <cstdlib>
#include <iostream>
#include <random>

#include "fuzz/targets.hpp"

// Weak, because the program that only replays the seeds has no libFuzzer.
extern "C" [[gnu::weak]] std::size_t LLVMFuzzerMutate(char* bytes, std::size_t size, std::size_t longest);

namespace haligate::fuzz {
namespace {

Target chosen;

/// Another value for a field of XML, JSON, a form or an SMS.
std::string mutated_value(std::string value, std::minstd_rand& random) {
    static constexpr auto edges = std::to_array<std::string_view>({"",
                                                                   "0",
                                                                   "-0",
                                                                   "0.4",
                                                                   "90",
                                                                   "-90",
                                                                   "180",
                                                                   "-180",
                                                                   "360",
                                                                   "359.99999",
                                                                   "100",
                                                                   "32767",
                                                                   "2e7",
                                                                   "1e-9",
                                                                   "1e-300",
                                                                   "1e300",
                                                                   "-1",
                                                                   "nan",
                                                                   "9223372036854775807",
                                                                   "9999-12-31T23:59:59.999Z",
                                                                   "0001-01-01T00:00:00Z"});
    if (random() % 3 == 0) {
        return std::string(edges.at(random() % edges.size()));
    }
    const std::size_t size = value.size();
    value.resize(size + 64);
    value.resize(LLVMFuzzerMutate(value.data(), size, value.size()));
    return value;
}

}  // namespace

/// Without a known name in HALIGATE_FUZZ_TARGET, it lists them all and exits.
extern "C" int LLVMFuzzerInitialize(int* /*argc*/, char*** /*argv*/) {
    const char* name = std::getenv("HALIGATE_FUZZ_TARGET");
    const std::vector<Target> all = all_targets();
    const auto found = std::ranges::find(all, name == nullptr ? "" : name, &Target::name);
    if (found == all.end()) {
        for (const Target& target : all) {
            std::cout << target.name << '\n';
        }
        std::exit(name == nullptr ? 0 : 2);
    }
    chosen = *found;
    return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const char* bytes, std::size_t size) {
    chosen.run({bytes, size});
    return 0;
}

/// A blind change to text mostly breaks its syntax, and so tests only the library that parses it. Half of the
/// time, one value is changed instead and the punctuation around it is kept.
extern "C" std::size_t LLVMFuzzerCustomMutator(char* bytes, std::size_t size, std::size_t longest,
                                               unsigned seed) {
    constexpr std::string_view punctuation = "<>\"{}[]:,;=&";
    std::minstd_rand random(seed);
    std::string text(bytes, size);
    std::vector<std::pair<std::size_t, std::size_t>> values;
    for (std::size_t start = text.find_first_of(punctuation); start < size;) {
        const std::size_t end = std::min(text.find_first_of(punctuation, start + 1), size);
        const bool is_name =
            text[start] == '<' || (end < size && text[end] == '=') || text.substr(end, 2) == "\":";
        if (end > start + 1 && !is_name) {
            values.emplace_back(start + 1, end - start - 1);
        }
        start = end;
    }
    if (values.empty() || text.find('\0') != std::string::npos || random() % 2 == 0) {
        return LLVMFuzzerMutate(bytes, size, longest);
    }
    const auto [start, length] = values[random() % values.size()];
    return text.replace(start, length, mutated_value(text.substr(start, length), random))
        .copy(bytes, longest);
}

}  // namespace haligate::fuzz
