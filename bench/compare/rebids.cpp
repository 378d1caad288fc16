#include "rebids.hpp"

#include <fmt/core.h>

#include "kit/watching.hpp"
#include "site.hpp"

namespace haligate::bench {

WaitingRebids::WaitingRebids(kit::RunningGateway& gateway, std::size_t count, std::size_t depth)
    : gateway_(gateway), calls_(count), depth_(depth) {
    ask_intake(201, [](std::uint64_t number) {
        return http_post("/v1/calls", fmt::format(R"({{"msisdn": "1404{:07}"}})", number));
    });
    for (std::size_t i = 0; i < count; ++i) {
        if (i % depth == 0) {
            sockets_.emplace_back(gateway.address("held"));
        }
        sockets_.back().send(http_post(net::Url::parse(calls_[i]["held_uri"].text()).target,
                                       "<locationRequest responseTime='emergencyDispatch'/>"));
    }
    if (!kit::eventually(
            [&] { return kit::metric(gateway, "haligate_waiting_bids") == static_cast<double>(count); })) {
        throw std::runtime_error("the rebids are not all waiting");
    }
}

void WaitingRebids::answer() {
    const auto path = [&](std::uint64_t number) { return "/v1/calls/" + calls_[number]["id"].text(); };
    ask_intake(201, [&](std::uint64_t number) {
        return http_post(path(number) + "/locations", R"({"civic": {"RD": "Late"}})");
    });
    for (std::size_t i = 0; i < calls_.size(); ++i) {
        if (const std::string answer = sockets_[i / depth_].receive_http();
            answer.find("RD>Late<") == std::string::npos) {
            throw std::runtime_error("a rebid did not wait for its fix: " + answer);
        }
    }
    ask_intake(204, [&](std::uint64_t number) {
        return fmt::format("DELETE {} HTTP/1.1\r\nHost: bench\r\n\r\n", path(number));
    });
}

void WaitingRebids::ask_intake(int status, std::function<std::string(std::uint64_t)> request) {
    const auto keep = [&](std::uint64_t number, std::string_view answer) {
        if (const std::size_t body = answer.find('{'); body != std::string_view::npos) {
            calls_[number] = json::parse(answer.substr(body));
        }
        return answer.starts_with(fmt::format("HTTP/1.1 {}", status));
    };
    Load({gateway_.address("intake"), http1_dialogue, std::move(request), keep, 64}, gateway_.process())
        .exactly(calls_.size());
}

}  // namespace haligate::bench
