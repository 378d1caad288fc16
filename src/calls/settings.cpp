#include "calls/settings.hpp"

#include "haligate/base/text.hpp"

namespace haligate::calls {

Settings Settings::read(const settings::Table& table) {
    Settings s;
    s.lifetime = table.duration("lifetime", s.lifetime);
    if (s.lifetime < std::chrono::seconds(1) || s.lifetime >= std::chrono::hours(24)) {
        table.fail("lifetime", "expected at least a second, and under 24 hours");
    }
    s.country_code = table.text("country_code", s.country_code);
    if (!is_digits(s.country_code) || s.country_code.size() > 3) {
        table.fail("country_code", R"(expected one to three digits, such as "1" or "44")");
    }
    s.confidence = table.number("confidence", {0, 99.9}, s.confidence);
    if (s.confidence == 0) {
        s.confidence.reset();
    }
    s.most_calls = table.integer("max_calls", {1, 1e9}, s.most_calls);
    s.most_waiting_bids = table.integer("max_waiting_bids", {0, 1e9}, s.most_waiting_bids);
    s.locates_on_start = table.flag("locate_on_start", true);

    const settings::Table coarse = table.table("coarse_fix");
    CoarseFixRule& rule = s.coarse_fix;
    rule.yields_for = coarse.duration("yields_for", rule.yields_for);
    rule.ratio = coarse.number("ratio", {1.5, 1000}, rule.ratio);
    rule.least_radius = coarse.number("min_radius", {0, 1e6}, rule.least_radius);
    rule.cell_radius = coarse.number("cell_radius", {0, 1e6}, rule.cell_radius);
    return s;
}

}  // namespace haligate::calls
