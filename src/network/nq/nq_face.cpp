#include "network/nq/nq_face.hpp"

#include <algorithm>
#include <utility>

#include <fmt/core.h>

#include "haligate/base/text.hpp"
#include "support/give_way.hpp"
#include "support/log.hpp"

namespace haligate::network {
namespace {

constexpr std::size_t most_waiting = 65'536;
/// Small enough that the loops send one batch while the next is looked up.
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

}  // namespace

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
    } else if (const auto mac = parse_mac(identifier)) {
        const auto ue_mac = net::find_parameter(request.query(), "UEMACAddress");
        enqueue({{*mac, ue_mac ? parse_mac(*ue_mac) : std::nullopt, std::move(corr_id)},
                 request.header("via").find(Upstream::na_mark) != std::string_view::npos,
                 respond});
    } else {
        respond(response_with(
            error("badIdentifier", quote(identifier) + " is not six pairs of hexadecimal digits.")));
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

void NqFace::enqueue(Waiting waiting) {
    offer_core();  // or a steady stream of queries would keep the worker from them
    std::unique_lock lock(mutex_);
    if (waiting_.size() >= most_waiting || !sources_.admission.admits(calls::Rank::rebid)) {
        lock.unlock();
        waiting.respond(response_with(error("generalLisError", "The NEAD is overloaded.")));
        return;
    }
    waiting_.push_back(std::move(waiting));
    if (!std::exchange(is_draining_, true)) {
        lock.unlock();
        // Later, so that the queries which came in one read are looked up together. The one task always fits.
        clock_.post([this] { std::ignore = worker_.submit([this] { drain(); }); });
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
        for (std::size_t first = 0; first < taken.size(); first += batch_size) {
            run_guarded([&] {
                answer_batch(std::span(taken).subspan(first, std::min(batch_size, taken.size() - first)));
            });
        }
    }
}

void NqFace::answer_batch(std::span<Waiting> batch) {
    std::vector<Mac> macs(batch.size());
    std::ranges::transform(batch, macs.begin(),
                           [](const Waiting& waiting) { return waiting.query.reference_point; });
    std::ranges::sort(macs);
    macs.erase(std::unique(macs.begin(), macs.end()), macs.end());
    const bool has_repeats = macs.size() < batch.size();
    std::vector<nead::ReferencePoint> points;
    nq::Answer otherwise = error("notLocatable", "This reference point is not in the NEAD.");
    try {
        points = sources_.points.find(macs);
        alarms_.clear(alarm_id);
    } catch (const std::exception& fault) {
        points = sources_.points.recall(macs);
        otherwise = error("generalLisError", "The NEAD cannot read its store.");
        alarms_.raise({std::string(alarm_id),
                       fmt::format("The reference points cannot be read: {}", fault.what()),
                       "Nq queries get generalLisError.", "Check the data folder's disk, or the database."});
    }
    std::vector<std::pair<net::Respond, net::HttpResponse>> responses;
    responses.reserve(batch.size());
    for (Waiting& waiting : batch) {
        const auto point =
            std::ranges::find(points, waiting.query.reference_point, &nead::ReferencePoint::mac);
        if (point == points.end()) {
            responses.emplace_back(std::move(waiting.respond), response_with(otherwise));
        } else if (const auto given =
                       answer(waiting, has_repeats ? nead::ReferencePoint(*point) : std::move(*point))) {
            responses.emplace_back(std::move(waiting.respond), response_with(*given));
        }
    }
    // As one task, or the loop would wake and write for each.
    clock_.post([responses = std::move(responses)]() mutable {
        for (auto& [respond, response] : responses) {
            respond(std::move(response));
        }
    });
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
