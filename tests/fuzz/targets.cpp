#include "fuzz/targets.hpp"

#include <array>
#include <cstdlib>
#include <iostream>

#include "haligate/codec/location_json.hpp"
#include "kit/invariants.hpp"

namespace haligate::fuzz {
namespace {

/// Without a known name, it lists them all and exits.
Target chosen_target() {
    const char* name = std::getenv("HALIGATE_FUZZ_TARGET");
    for (const Target& target : all_targets()) {
        if (name != nullptr && target.name == name) {
            return target;
        }
    }
    for (const Target& target : all_targets()) {
        std::cout << target.name << '\n';
    }
    std::exit(name == nullptr ? 0 : 2);
}

Target target;

}  // namespace

std::vector<Target> all_targets() {
    std::vector<Target> all;
    for (const std::vector<Target>& some : {binary_targets(), text_targets(), import_targets()}) {
        all.insert(all.end(), some.begin(), some.end());
    }
    return all;
}

void check_location(const Location& location) {
    // Most mutations leave the location as it was, and converting it costs far more than reading it.
    static std::array<std::size_t, 1 << 16> passed{};
    const std::size_t hash = std::hash<std::string>()(json::write(json::to_json(location)));
    if (std::size_t& slot = passed.at(hash % passed.size()); slot != hash) {
        kit::check_every_format(location);
        slot = hash;
    }
}

// libFuzzer's entry points.

extern "C" int LLVMFuzzerInitialize(int* /*argc*/, char*** /*argv*/) {
    target = chosen_target();
    return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const char* bytes, std::size_t size) {
    target.run({bytes, size});
    return 0;
}

}  // namespace haligate::fuzz
