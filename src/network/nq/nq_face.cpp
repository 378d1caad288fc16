#include "network/nq/nq_face.hpp"

#include <algorithm>
#include <map>
#include <utility>

#include <fmt/core.h>

#include "haligate/base/text.hpp"
#include "support/log.hpp"

namespace haligate::network {
namespace {

constexpr std::size_t most_waiting = 65'536;
/// Small enough that one page on disk holds up few queries.
constexpr std::size_t batch_size = 64;
constexpr std::string_view alarm_id = "nq.store";

bool is_uuid(std::string_view text) {
    constexpr std::string_view form = "xxxxxxxx-xxxx-xxxx-xxxx-xxxxxxxxxxxx";
    return std::ranges::equal(text, form, [](char c, char wanted) {
        return wanted == '-' ? c == '-'
                             : (c >= '0' && c <= '9') || (c >= 'a' && c <= 'f') || (c >= 'A' && c <= 'F');
    });
}

nq::Answer error(std::string code, std::string message) {
    return {.error = {std::move(code), std::move(message)}};
}

template <typename Item, typename Take>
void in_batches(std::vector<Item>& items, Take take) {
    for (std::size_t first = 0; first < items.size(); first += batch_size) {
        run_guarded(
            [&] { take(std::span(items).subspan(first, std::min(batch_size, items.size() - first))); });
    }
}

nq::Answer overloaded() {
    return error("generalLisError", "The NEAD is overloaded.");
}

}  // namespace

thread_local std::vector<NqFace::Waiting> NqFace::gathered;

NqFace::NqFace(const Live<std::vector<Client>>& clients, Sources sources, Scheduler& clock, Alarms& alarms)
    : clients_(clients), sources_(sources), clock_(clock), alarms_(alarms) {}

void NqFace::handle(const net::HttpRequest& request, const net::Respond& respond) {
    const std::vector<Client>& clients = *clients_;
    const auto client =
        std::ranges::find_if(clients, [&](const Client& known) { return request.is_from(known.rule); });
    if (client == clients.end()) {
        respond(net::unauthorised(request));
        return;
    }
    client->contact.hear_unrecorded(clock_.now());
    std::string_view path = request.path();
    const bool is_resource = starts_ignoring_case(path, nq::resource);
    path.remove_prefix(is_resource ? nq::resource.size() : 0);
    if (!is_resource || !(path.empty() || path.starts_with('/'))) {
        respond(net::HttpResponse::plain(404, "Ask for /GetAddress/ and a MAC address."));
        return;
    }
    if (request.method != "GET") {
        respond(net::HttpResponse::method_not_allowed("GET"));
        return;
    }
    std::string corr_id = note_corr_id(request, client->rule);
    const std::string identifier = net::percent_decode(path.substr(path.empty() ? 0 : 1));
    if (identifier.empty()) {
        respond(response_with(error("requestError", "Name a reference point after /GetAddress/.")));
    } else if (const auto mac = parse_mac(identifier); !mac) {
        respond(response_with(
            error("badIdentifier", quote(identifier) + " is not six pairs of hexadecimal digits.")));
    } else if (!sources_.admission.admits(calls::Rank::rebid)) {
        respond(response_with(overloaded()));
    } else {
        const auto ue_mac = net::find_parameter(request.query(), "UEMACAddress");
        gathered.push_back({{*mac, ue_mac ? parse_mac(*ue_mac) : std::nullopt, std::move(corr_id)},
                            request.header("via").find(Upstream::na_mark) != std::string_view::npos,
                            respond,
                            request.loop});
    }
}

/// One that is missing or malformed does not cost the caller an address.
std::string NqFace::note_corr_id(const net::HttpRequest& request, const net::Client& client) {
    std::string corr_id = net::find_parameter(request.query(), "Corr-ID").value_or("");
    const bool is_usable = is_uuid(corr_id);
    const std::size_t hash = std::hash<std::string>()(corr_id) ^ std::hash<const void*>()(&client);
    if (logged_[hash % logged_.size()].exchange(hash, std::memory_order_relaxed) != hash) {
        log::info(is_usable ? "Nq queries" : "Nq queries whose Corr-ID is no UUID",
                  {{"client", client.id},
                   {is_usable ? "corr_id" : "given", std::string_view(corr_id).substr(0, 64)}});
    }
    return is_usable ? corr_id : "";
}

void NqFace::answer_gathered() {
    in_batches(gathered, [this](std::span<Waiting> batch) { answer_from_memory(batch); });
    gathered.clear();
}

void NqFace::answer_from_memory(std::span<Waiting> batch) {
    auto replies = look_up(batch, Reach::memory);
    if (!replies) {
        leave_to_worker(batch);
        return;
    }
    for (Reply& reply : *replies) {
        reply.to.respond(std::move(reply.response));
    }
}

void NqFace::leave_to_worker(std::span<Waiting> batch) {
    std::unique_lock lock(mutex_);
    if (waiting_.size() + batch.size() > most_waiting) {
        lock.unlock();
        for (const Waiting& waiting : batch) {
            waiting.respond(response_with(overloaded()));
        }
        return;
    }
    std::ranges::move(batch, std::back_inserter(waiting_));
    if (!std::exchange(is_draining_, true)) {
        lock.unlock();
        std::ignore = worker_.submit([this] { drain(); });  // the one task always fits
    }
}

void NqFace::drain() {
    for (std::vector<Waiting> taken;; taken.clear()) {
        {
            const std::scoped_lock lock(mutex_);
            taken.swap(waiting_);
            is_draining_ = !taken.empty();
        }
        if (taken.empty()) {
            return;
        }
        in_batches(taken, [this](std::span<Waiting> batch) { answer_from_store(batch); });
    }
}

void NqFace::answer_from_store(std::span<Waiting> batch) {
    std::map<Scheduler*, std::vector<Reply>> by_loop;
    for (Reply& reply : look_up(batch, Reach::store).value_or(std::vector<Reply>())) {
        by_loop[reply.to.loop].push_back(std::move(reply));
    }
    // As one task, or the loop would wake and write for each.
    for (auto& [loop, replies] : by_loop) {
        loop->post([all = std::move(replies)]() mutable {
            for (Reply& reply : all) {
                reply.to.respond(std::move(reply.response));
            }
        });
    }
}

std::optional<std::vector<NqFace::Reply>> NqFace::look_up(std::span<Waiting> batch, Reach reach) {
    std::vector<Mac> macs(batch.size());
    std::ranges::transform(batch, macs.begin(),
                           [](const Waiting& waiting) { return waiting.query.reference_point; });
    std::ranges::sort(macs);
    macs.erase(std::unique(macs.begin(), macs.end()), macs.end());
    const bool has_repeats = macs.size() < batch.size();
    std::optional<std::vector<nead::ReferencePoint>> points;
    bool has_failed = false;
    try {
        points = reach == Reach::memory ? sources_.points.find_in_memory(macs) : sources_.points.find(macs);
        if (!points) {
            return std::nullopt;
        }
        alarms_.clear(alarm_id);
    } catch (const std::exception& fault) {
        points = sources_.points.recall(macs);
        has_failed = true;
        alarms_.raise({std::string(alarm_id),
                       fmt::format("The reference points cannot be read: {}", fault.what()),
                       "Nq queries get generalLisError.", "Check the data folder's disk, or the database."});
    }
    std::vector<Reply> replies;
    replies.reserve(batch.size());
    for (Waiting& waiting : batch) {
        const auto point =
            std::ranges::find(*points, waiting.query.reference_point, &nead::ReferencePoint::mac);
        std::optional<nq::Answer> given;
        if (point != points->end()) {
            given = answer(waiting, has_repeats ? nead::ReferencePoint(*point) : std::move(*point));
        } else if (has_failed) {
            given = error("generalLisError", "The NEAD cannot read its store.");
        } else {
            given = error("notLocatable", "This reference point is not in the NEAD.");
        }
        if (given) {
            replies.push_back({std::move(waiting), response_with(*given)});
        }
    }
    return replies;
}

std::optional<nq::Answer> NqFace::answer(Waiting& waiting, nead::ReferencePoint point) {
    nq::Query& query = waiting.query;
    if (point.els_uri.empty()) {
        if (point.geocode && !query.corr_id.empty()) {
            sources_.suspicion.observe(query.corr_id, {point.mac, *point.geocode});
        }
        return nq::Answer{nq::Candidate{std::move(point.civic), point.geocode, point.radio}};
    }
    if (waiting.was_proxied) {
        return error("generalLisError", "This query has been through a NEAD already.");
    }
    if (query.corr_id.empty()) {
        query.corr_id = nead::new_corr_id();
    }
    sources_.upstream.ask_els(point, query,
                              [this, respond = std::move(waiting.respond)](const nq::Answer& given) {
                                  respond(response_with(given));
                              });
    return std::nullopt;
}

/// HELD's errors travel in a 200 too.
net::HttpResponse NqFace::response_with(const nq::Answer& answer) const {
    return net::HttpResponse::uncached(200, std::string(held::media_type),
                                       nq::write_answer(answer, clock_.now()));
}

}  // namespace haligate::network
