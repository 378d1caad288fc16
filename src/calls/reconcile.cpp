#include "calls/reconcile.hpp"

#include <algorithm>
#include <tuple>

#include "calls/fixes.hpp"
#include "calls/route.hpp"
#include "calls/state.hpp"

namespace haligate::calls {
namespace {

bool has_had_other_reports(const Call& call, const Call& other) {
    return !call.report_digests.empty() &&
           std::ranges::count(other.report_digests, call.report_digests.back()) == 0;
}

/// The PSAP that was told last has the call, under the ESRK that it was given.
void take_newer_route(Call& call, const Call& earlier, const Call& later) {
    const bool earlier_wins =
        earlier.route && (!later.route || earlier.route->decided > later.route->decided);
    const Call& winner = earlier_wins ? earlier : later;
    const Call& loser = earlier_wins ? later : earlier;
    call.route = winner.route;
    if (loser.route && !loser.route->lent_esrk.empty() && loser.route->lent_esrk == call.identities.esrk) {
        call.identities.esrk = winner.identities.esrk;
    }
}

void add_fixes(Call& call, const Call& from, const CoarseFixRule& rule) {
    const std::vector<FixPtr> known{call.initial, call.cell, call.latest};
    for (const FixPtr& fix : {from.initial, from.cell, from.latest}) {
        if (fix && std::ranges::none_of(known, [&](const FixPtr& held) { return same_fix(held, fix); })) {
            add_fix(call, *fix, rule);
        }
    }
}

}  // namespace

bool same_fix(const FixPtr& a, const FixPtr& b) {
    return a == b || (a && b && a->received == b->received && a->location == b->location);
}

Call reconcile(const Call& ours, const Call& theirs, const CoarseFixRule& rule) {
    const bool ours_is_later =
        std::tie(ours.renewed, ours.revision) >= std::tie(theirs.renewed, theirs.revision);
    const Call& earlier = ours_is_later ? theirs : ours;
    const Call& later = ours_is_later ? ours : theirs;

    Call call = earlier;
    call.revision = std::max(ours.revision, theirs.revision) + 1;
    call.renewed = later.renewed;
    call.expires = later.expires;
    call.opened_with_fix |= later.opened_with_fix;
    call.superseded |= later.superseded;
    call.was_asked |= later.was_asked;
    add_fixes(call, later, rule);

    merge(call.identities, later.identities);
    take_newer_route(call, earlier, later);
    for (const Call* side : {&earlier, &later}) {
        // An ESRK that has passed to another caller never comes back.
        if (!side->former_esrk.empty()) {
            call.former_esrk = side->former_esrk;
            if (side->identities.esrk.empty() && call.identities.esrk == side->former_esrk) {
                call.identities.esrk.clear();
            }
        }
    }
    // A handover that only the earlier side heard of still stands.
    if (has_had_other_reports(later, earlier) || !has_had_other_reports(earlier, later)) {
        call.serving_node = later.serving_node.face.empty() ? call.serving_node : later.serving_node;
        call.report_digests = later.report_digests;
    }
    return call;
}

}  // namespace haligate::calls
