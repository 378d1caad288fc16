#include "fuzz/targets.hpp"

#include <array>

#include "haligate/codec/location_json.hpp"
#include "kit/invariants.hpp"

namespace haligate::fuzz {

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

}  // namespace haligate::fuzz
