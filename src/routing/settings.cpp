#include "routing/settings.hpp"

#include "haligate/base/text.hpp"
#include "settings/blame.hpp"

namespace haligate::routing {
namespace {

template <typename Read>
auto read_key(const settings::Table& table, std::string_view key, const std::string& text, Read read) {
    return settings::blaming(table, key, [&] { return read(text); });
}

}  // namespace

Settings Settings::read(const settings::Table& table) {
    Settings s{.default_route = read_key(table, "default_route", table.text("default_route"), checked_uri)};
    s.wait = table.duration("wait", s.wait);
    if (s.wait > std::chrono::seconds(30)) {
        table.fail("wait", "expected at most 30s: the caller hears nothing meanwhile");
    }
    s.report_wait = table.duration("report_wait", s.report_wait);
    s.radius = table.number("max_radius", {1, 1e6}, s.radius);
    s.confidence = table.number("confidence", {1, 99}, s.confidence);
    s.oldest_fix = table.duration("max_fix_age", s.oldest_fix);
    s.cell_margin = table.number("cell_margin", {0, 2e7}, s.cell_margin);
    s.cell_radius = table.number("cell_radius", {0, 2e7}, s.cell_radius);
    s.esrk_guard = table.duration("esrk_guard", s.esrk_guard);
    for (const settings::Table& psap : table.tables("psap")) {
        const std::string uri = read_key(psap, "uri", psap.text("uri"), checked_uri);
        if (!s.pools.emplace(uri, read_key(psap, "esrks", join(psap.texts("esrks"), ","), read_esrks))
                 .second) {
            psap.fail("uri", "an earlier PSAP has this URI");
        }
    }
    return s;
}

}  // namespace haligate::routing
