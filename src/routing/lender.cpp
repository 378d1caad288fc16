#include "routing/lender.hpp"

#include <fmt/core.h>

#include "calls/cluster.hpp"
#include "calls/route.hpp"

namespace haligate::routing {
namespace {

const std::string lend_topic = "lend";
/// A call is better sent on without an ESRK than held up.
constexpr Duration longest_borrowing = std::chrono::seconds(1);

EsrkPools::KeyTest own_keys(const calls::Cluster* cluster) {
    if (cluster == nullptr) {
        return {};
    }
    return [cluster](const std::string& esrk) { return cluster->may_lend(esrk); };
}

}  // namespace

Lender::Lender(Duration guard, calls::Calls& calls, Scheduler& scheduler, Alarms& alarms)
    : calls_(calls),
      scheduler_(scheduler),
      alarms_(alarms),
      pools_(
          guard, [&calls](const std::string& esrk) { return calls.find({.esrk = esrk}) != nullptr; },
          own_keys(calls.cluster())) {
    calls.observe([this](calls::Event event, const calls::CallPtr& call) {
        if (event == calls::Event::released) {
            give_back(call->identities.esrk);
            // The network may have given the call another since.
            if (call->route && !call->route->lent_esrk.empty()) {
                pools_.end_loan(call->route->lent_esrk, steady_time());
            }
        }
    });
    if (calls::Cluster* cluster = calls.cluster()) {
        cluster->answer(lend_topic, [this](const std::string& question, const calls::Cluster::Reply& reply) {
            scheduler_.post([this, question, reply] { reply(lend_for_other_node(question)); });
        });
    }
}

void Lender::lend(const EsrkRanges& pool, const std::string& psap_uri, const std::string& call_id,
                  std::function<void(const std::string&)> done) {
    const std::string own = pools_.lend(pool, steady_time());
    if (!own.empty() || calls_.cluster() == nullptr) {
        report(psap_uri, own.empty());
        done(own);
        return;
    }
    calls_.cluster()->ask(lend_topic, call_id + ' ' + write_esrks(pool), longest_borrowing,
                          [this, psap_uri, done = std::move(done)](const std::string& borrowed) {
                              report(psap_uri, borrowed.empty());
                              scheduler_.post([done, borrowed] { done(borrowed); });
                          });
}

/// The key goes into the call here, so that it comes back with the call's end even if the reply is lost.
std::string Lender::lend_for_other_node(const std::string& question) {
    const std::size_t space = question.find(' ');
    const std::string call_id = question.substr(0, space);
    if (!calls_.find_by_id(call_id)) {
        return "";
    }
    const std::string esrk = pools_.lend(read_esrks(question.substr(space + 1)), steady_time());
    if (!esrk.empty()) {
        calls_.update(call_id, {.identities = {.esrk = esrk}, .from = {.face = "routing"}}, {});
    }
    return esrk;
}

void Lender::give_back(const std::string& esrk) {
    if (!esrk.empty()) {
        pools_.give_back(national_number(esrk), steady_time());
    }
}

void Lender::report(const std::string& psap_uri, bool is_exhausted) {
    const std::string alarm = "esrks." + psap_uri;
    if (is_exhausted) {
        alarms_.raise(
            {alarm, fmt::format("Every ESRK of {} is in use or within its guard time.", psap_uri),
             "Calls reach that PSAP without an ESRK, so it can ask for a location only by the caller's "
             "number.",
             "Enlarge the pool, or check that calls are being released."});
    } else {
        alarms_.clear(alarm);
    }
}

}  // namespace haligate::routing
