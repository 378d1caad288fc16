#include <tuple>
#include <utility>

#include "calls/state.hpp"

/// Which call an ESRK or a caller's identity leads to.
namespace haligate::calls {
namespace {

/// Some phones share an IMEI, and one caller must not displace another.
bool is_same_subscriber(const Directory& directory, const Identities& older, const Identities& newer) {
    const Identities subscriber{.msisdn = older.msisdn, .imsi = older.imsi};
    return (!subscriber.msisdn.empty() && directory.same_number(subscriber.msisdn, newer.msisdn)) ||
           !directory.contradict(subscriber, newer);
}

}  // namespace

/// The loss is stored too, so that a call cannot come back under these keys after a release or a restart.
void Calls::State::settle_keys(const std::string& id, Claim claim) {
    const CallPtr call = directory.by_id(id);
    if (!call) {
        return;
    }
    const auto loser_first = [&](const CallPtr& rival) {
        const bool rival_wins = claim == Claim::later_call_wins &&
                                std::tie(rival->started, rival->id) > std::tie(call->started, call->id);
        return rival_wins ? std::pair(directory.by_id(id), rival) : std::pair(rival, call);
    };
    for (const CallPtr& rival :
         call->superseded ? std::vector<CallPtr>() : directory.sharing_identity(call->identities)) {
        const auto [loser, winner] = loser_first(rival);
        if (rival->id != id && is_same_subscriber(directory, loser->identities, winner->identities)) {
            amend(loser, [](Call& older) { older.superseded = true; });
        }
    }
    for (const CallPtr& rival : directory.sharing_esrk(call->identities.esrk)) {
        if (const CallPtr loser = loser_first(rival).first;
            rival->id != id && !loser->identities.esrk.empty()) {
            amend(loser, [](Call& older) { older.former_esrk = std::exchange(older.identities.esrk, {}); });
        }
    }
}

}  // namespace haligate::calls
