#include "site.hpp"

#include <filesystem>

#include <fmt/core.h>
#include <unistd.h>

#include "haligate/codec/ber.hpp"
#include "haligate/codec/e2.hpp"
#include "points.hpp"

namespace haligate::bench {
namespace {

constexpr std::uint64_t scattering_prime = 32'452'843;
constexpr std::size_t overlapping_e2_transactions = 16;

std::string located_call(std::uint64_t number) {
    return fmt::format(
        R"({{"msisdn": "1202{0:07}", "imsi": "00101{0:010}", "imei": "4901542{0:07}0", "esrk": "303{0:07}", )"
        R"("location": {{"civic": {{"country": "US", "A1": "IL", "A2": "Example", "A3": "Elmford", "RD": "Alder", )"
        R"("STS": "Street", "HNO": "{0}", "FLR": "4", "UNIT": "4B", "PC": "60000"}}, "method": "NEAD-DL2", )"
        R"("sources": ["A-GNSS", "WLAN"], "pressure": 101324, "geodetic": {{"lat": 41.5{0:06}, "lon": -88.2{0:06}, )"
        R"("radius": 25, "confidence": 90, "altitude": 231, "altitude_uncertainty": 3}}}}}})",
        number);
}

std::string eme_lir(std::uint64_t call) {
    return fmt::format(
        R"(<?xml version="1.0" encoding="UTF-8"?><!DOCTYPE svc_init SYSTEM "MLP_v3_5.dtd"><svc_init ver="3.5.0">)"
        R"(<hdr ver="3.5.0"><client><id>lab</id><pwd>lab</pwd></client></hdr><eme_lir ver="3.5.0"><msids>)"
        R"(<msid type="MSISDN">1202{:07}</msid></msids><loc_type type="CURRENT_OR_LAST"/></eme_lir></svc_init>)",
        call);
}

/// Whether the answer has `number` as the content of an element whose start tag ends with `tag`.
bool holds(std::string_view answer, std::string_view tag, std::uint64_t number) {
    const std::string wanted = fmt::format("{}>{}<", tag, number);
    return answer.find(wanted) != std::string_view::npos;
}

}  // namespace

std::uint64_t scattered(std::uint64_t number, std::uint64_t count) {
    return number * scattering_prime % count;
}

std::string http_get(std::string_view path) {
    return fmt::format("GET {} HTTP/1.1\r\nHost: bench\r\n\r\n", path);
}

std::string http_post(std::string_view path, std::string_view body) {
    return fmt::format("POST {} HTTP/1.1\r\nHost: bench\r\nContent-Length: {}\r\n\r\n{}", path, body.size(),
                       body);
}

Site::Site(const Options& options) {
    if (!options.data.empty()) {
        std::filesystem::copy(options.data, data_.path());
        sync();  // or writing the copy out would fall within a measurement
    }
    const Pinned pinned(options.cores);
    const Clock::time_point start = Clock::now();
    gateway_ = std::make_unique<kit::RunningGateway>(
        kit::RunningGateway::Options{.config = "held.dispatch_wait = '10m'\n" + options.config,
                                     .data_folder = data_.path(),
                                     .store = options.store});
    start_up_seconds_ = seconds_since(start);
    // It answers from now on, but reads its hints for the NEAD in the background.
    settling_seconds_ = start_up_seconds_ + await_rest(gateway_->process());
}

void Site::import_boundaries(const std::string& geojson) {
    const kit::Outcome outcome =
        kit::haligate({"import", "boundaries", "-", "--data", data_.path()}, geojson);
    if (outcome.status != 0) {
        throw std::runtime_error("the boundaries were refused: " + outcome.err);
    }
    has_boundaries_ = true;
    await_rest(gateway_->process());  // which outlasts the second in which the gateway loads them
}

Tally Site::open_calls(std::size_t count) {
    const std::size_t first = calls_.size();
    calls_.resize(first + count);
    const auto keep = [&](std::uint64_t number, std::string_view answer) {
        if (!answer.starts_with("HTTP/1.1 201")) {
            return false;
        }
        const json::Value body = json::parse(answer.substr(answer.find('{')));
        const std::string uri = body["held_uri"].text();
        calls_.at(first + number) = {body["id"].text(), uri.substr(uri.rfind('/') + 1)};
        return !has_boundaries_ || body["route"]["basis"].text() == "position";
    };
    return Load({.address = gateway_->address("intake"),
                 .dialogue = http1_dialogue,
                 .request =
                     [&](std::uint64_t number) {
                         return http_post("/v1/calls", located_call(first + number));
                     },
                 .is_right = keep,
                 .connections = 256},
                gateway_->process())
        .exactly(count);
}

std::uint64_t Site::call_for(std::uint64_t request) const {
    return scattered(request, calls_.size());
}

Workload Site::held(std::size_t connections) const {
    return {gateway_->address("held"), http1_dialogue,
            [this](std::uint64_t number) { return http_get("/l/" + calls_[call_for(number)].token); },
            [this](std::uint64_t number, std::string_view answer) {
                return holds(answer, "HNO", call_for(number));
            },
            connections};
}

Workload Site::mlp(std::size_t connections) const {
    return {gateway_->address("mlp"), http1_dialogue,
            [this](std::uint64_t number) { return http_post("/", eme_lir(call_for(number))); },
            [this](std::uint64_t number, std::string_view answer) {
                return holds(answer, "HNO\"", call_for(number));
            },
            connections};
}

Workload Site::e2(std::size_t connections) const {
    const auto request = [this, wire = e2::Wire()](std::uint64_t number) {
        return e2::encode({static_cast<std::uint32_t>(number), 1,
                           e2::Request{"LAB", e2::RequestType::updated_or_last_known,
                                       fmt::format("303{:07}", call_for(number))}},
                          wire);
    };
    return {gateway_->address("e2"),
            e2_dialogue,
            request,
            [this](std::uint64_t number, std::string_view answer) {
                return holds(answer, "HNO", call_for(number));
            },
            std::max<std::size_t>(connections / overlapping_e2_transactions, 1),
            overlapping_e2_transactions};
}

Workload Site::nq(std::size_t connections, std::uint64_t points) const {
    const auto point_for = [buildings = points / points_per_building](std::uint64_t number) {
        return number / points_per_building * scattering_prime % buildings +
               number % points_per_building * buildings;
    };
    return {gateway_->address("nq"),
            http2_dialogue,
            [=](std::uint64_t number) {
                return fmt::format("/GetAddress/{}?Corr-ID=00000000-0000-4000-8000-{:012}",
                                   format_mac(mac_of(point_for(number))), number / points_per_building);
            },
            [=](std::uint64_t number, std::string_view answer) {
                return holds(answer, "ROOM", point_for(number));
            },
            std::max<std::size_t>(connections / points_per_building, 1),
            points_per_building};
}

}  // namespace haligate::bench
