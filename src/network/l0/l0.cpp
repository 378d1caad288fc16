#include "network/l0/l0.hpp"

#include <algorithm>
#include <array>

#include "location/placeholder.hpp"
#include "location/stand_in.hpp"
#include "support/log.hpp"

namespace haligate::network {
namespace {

using calls::Failure;

/// For a forwarded request's way there and back, beyond what the PSAP lets the server take.
constexpr Duration round_trip = std::chrono::seconds(1);

/// Least first. A server that knows the caller says most, and "unknown" holds only if every server says it.
bool says_more(Failure news, Failure so_far) {
    constexpr std::array order{Failure::none,
                               Failure::unknown_subscriber,
                               Failure::system,
                               Failure::refused,
                               Failure::congestion,
                               Failure::timeout,
                               Failure::positioning_failed,
                               Failure::absent_subscriber,
                               Failure::released};
    return std::ranges::find(order, news) > std::ranges::find(order, so_far);
}

/// By their endings, since one may be national and the other international.
bool numbers_agree(const std::string& a, const std::string& b) {
    const std::size_t digits =
        std::min({national_number(a).size(), national_number(b).size(), std::size_t{8}});
    return a.ends_with(b.substr(b.size() - digits));
}

/// Nothing if the server speaks of someone else, as it may once an ESRK has been reused.
std::optional<Identities> news_of(const Identities& known, Identities told) {
    const std::string number = national_number(told.msisdn);
    if (is_stand_in(number) || number == national_number(known.esrk)) {
        told.msisdn.clear();
    }
    const bool other_number = !numbers_agree(known.msisdn, told.msisdn) &&
                              national_number(known.msisdn) != national_number(told.esrk);
    if (other_number || (!known.imsi.empty() && !told.imsi.empty() && known.imsi != told.imsi)) {
        return std::nullopt;
    }
    Identities news;
    for (const auto member : {&Identities::msisdn, &Identities::imsi, &Identities::esrd}) {
        news.*member = (known.*member).empty() ? told.*member : "";
    }
    return news;
}

void discount_placeholder(L0Answer& answer) {
    std::optional<Location>& location = answer.result.location;
    if (!location) {
        return;
    }
    drop_placeholder(*location, answer.result.losses);
    if (!location->has_place()) {
        location.reset();
        answer.result.failure = Failure::positioning_failed;
        answer.cause = "its position was all zeros";
    }
}

/// Our ESRK means nothing to a server that did not lend it, so it is the last resort unless the PSAP chose
/// it.
std::optional<Identities> keys_for(const L0Settings::Upstream& upstream, const calls::Call& call) {
    Identities first = call.identities;
    Identities second{.esrk = std::exchange(first.esrk, {})};
    if (upstream.by_esrk || call.is_forwarded) {
        std::swap(first, second);
    }
    for (const Identities& keys : {first, second}) {
        if (upstream.server->can_name(keys)) {
            return keys;
        }
    }
    return std::nullopt;
}

}  // namespace

struct L0::Search {
    const L0Settings& settings;
    calls::CallPtr call;
    calls::Want want;
    /// In the loop's uptime.
    Duration deadline;
    /// Empty once it has been called.
    std::function<void(Result)> done;
    std::size_t next = 0;
    std::size_t awaited = 0;
    Failure failure = Failure::none;
    Timer fail_over;
};

L0Settings L0Settings::read(const settings::Table& table, const L0Context& context) {
    L0Settings s;
    for (const settings::Table& server : table.tables("server")) {
        const std::string id = server.text("id");
        if (std::ranges::find(s.upstreams, id, &Upstream::id) != s.upstreams.end()) {
            server.fail("id", "an earlier server has this id");
        }
        if (!server.has("protocol")) {
            server.fail("protocol", R"(expected "mlp", "held" or "e2")");
        }
        const auto make = server.choice<decltype(&make_mlp_server)>(
            "protocol", {{"mlp", make_mlp_server}, {"held", make_held_server}, {"e2", make_e2_server}});
        s.upstreams.push_back({id, make(server, context), server.flag("by_esrk", false), server.values()});
    }
    if (s.upstreams.empty()) {
        table.fail("server", "there is no server to ask; add one, or remove the section");
    }
    s.timeout = table.positive_duration("timeout", s.timeout);
    s.fail_over_after = table.duration("fail_over_after", s.fail_over_after);
    s.most_requests = table.integer("max_requests", {1, 1e6}, s.most_requests);
    return s;
}

L0::L0(L0Settings settings, const calls::Calls& calls, Scheduler& loop, Alarms& alarms)
    : settings_(std::move(settings)), calls_(calls), loop_(loop), alarms_(alarms) {}

void L0::start() {
    for (const L0Settings::Upstream& upstream : settings_->upstreams) {
        loop_.post([&upstream] { upstream.server->start(); });
    }
}

void L0::use(L0Settings settings) {
    loop_.post([this, next = std::make_shared<L0Settings>(std::move(settings))] {
        std::set<const L0Server*> kept;
        for (const L0Settings::Upstream& old : settings_->upstreams) {
            const auto twin =
                std::ranges::find(next->upstreams, old.definition, &L0Settings::Upstream::definition);
            if (twin != next->upstreams.end() && old.server->carries_on_for(*twin->server)) {
                twin->server = old.server;
                kept.insert(old.server.get());
            } else {
                old.server->stop();
            }
        }
        for (const L0Settings::Upstream& upstream : next->upstreams) {
            if (!kept.contains(upstream.server.get())) {
                upstream.server->start();
            }
        }
        settings_.replace(next);
    });
}

bool L0::can_locate(const calls::Call& call) const {
    return std::ranges::any_of(settings_->upstreams,
                               [&](const auto& upstream) { return keys_for(upstream, call).has_value(); });
}

void L0::locate(const calls::CallPtr& call, std::function<void(Result)> done) {
    begin(call, calls::Want::fresh, settings_->timeout, std::move(done));
}

void L0::forward(const calls::CallPtr& call, calls::Want want, Duration patience,
                 std::function<void(Result)> done) {
    const bool has_no_time = want == calls::Want::fresh && patience <= Duration::zero();
    begin(
        call, has_no_time ? calls::Want::latest : want,
        std::min(std::clamp(patience, Duration::zero(), settings_->timeout) + round_trip, settings_->timeout),
        std::move(done));
}

void L0::begin(const calls::CallPtr& call, calls::Want want, Duration timeout,
               std::function<void(Result)> done) {
    loop_.post([this, search = std::make_shared<Search>(*settings_, call, want, loop_.uptime() + timeout,
                                                        std::move(done))] {
        if (++searches_ > settings_->most_requests) {
            finish(*search, {.failure = Failure::congestion});
        } else {
            ask_next(search);
        }
    });
}

void L0::ask_next(const SearchPtr& search) {
    const Duration left = search->deadline - loop_.uptime();
    const std::size_t count = search->settings.upstreams.size();
    while (left > Duration::zero() && search->next < count) {
        const std::size_t turn = search->next++;
        const L0Settings::Upstream& upstream = search->settings.upstreams[turn];
        if (const std::optional<Identities> keys = keys_for(upstream, *search->call)) {
            // A silent server may be dead, or at work on a fix: so the next joins it, rather than replacing
            // it.
            const Duration share = left / static_cast<int>(count - turn);
            search->fail_over = loop_.after(
                failing_.contains(upstream.id) ? Duration() : std::min(settings_->fail_over_after, share),
                [this, search] { ask_next(search); });
            ++search->awaited;
            calls_.record({.call = search->call,
                           .party = {"l0", upstream.id, upstream.server->address()},
                           .outcome = "asked for a fix"});
            upstream.server->ask(
                {*keys, search->want, left, search->call->is_forwarded},
                [this, search, turn](L0Answer answer) { on_answer(search, turn, std::move(answer)); });
            return;
        }
    }
    if (search->awaited == 0) {
        const Failure untried = left > Duration::zero() ? Failure::unknown_subscriber : Failure::timeout;
        finish(*search, {.failure = search->failure == Failure::none ? untried : search->failure});
    }
}

void L0::on_answer(const SearchPtr& search, std::size_t turn, L0Answer answer) {
    --search->awaited;
    const L0Settings::Upstream& upstream = search->settings.upstreams[turn];
    // Nothing would ever clear an alarm about a server that a reload has removed.
    if (std::ranges::count(settings_->upstreams, upstream.id, &L0Settings::Upstream::id) > 0) {
        note_health(upstream, answer);
    }
    if (!search->done) {
        return;
    }
    discount_placeholder(answer);
    Result& result = answer.result;
    result.from = {"l0", upstream.id, upstream.server->address()};
    if (result.location) {
        if (const std::optional<Identities> news = news_of(search->call->identities, result.caller)) {
            result.caller = *news;
            finish(*search, std::move(result));
            return;
        }
        result.failure = Failure::unknown_subscriber;
        answer.cause = "its answer was about another caller";
    }
    log::info("an L0 server gave no location",
              {{"call", search->call->id}, {"server", upstream.id}, {"cause", answer.cause}});
    calls_.record({.call = search->call,
                   .party = result.from,
                   .outcome = "L0: " + answer.cause,
                   .received = std::move(result.message)});
    search->failure = says_more(result.failure, search->failure) ? result.failure : search->failure;
    ask_next(search);
}

void L0::note_health(const L0Settings::Upstream& upstream, const L0Answer& answer) {
    const std::string id = "l0.server." + upstream.id;
    if (answer.is_fault) {
        failing_.insert(upstream.id);
        alarms_.raise({id, answer.cause, "Fresh locations come from the other L0 servers, or not at all.",
                       "Check the server at " + upstream.server->address() +
                           ", the route to it and our credentials there."});
    } else if (failing_.erase(upstream.id) > 0) {
        alarms_.clear(id);
    }
}

void L0::finish(Search& search, Result result) {
    --searches_;
    search.fail_over.cancel();
    std::exchange(search.done, {})(std::move(result));
}

}  // namespace haligate::network
