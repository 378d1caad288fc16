// Whether memory stays flat as calls come and go.
// Usage: scripts/bench soak [CALLS [NODES]]
// Each call is opened at the intake, asked for by HELD, MLP or E2, and released 5,000 calls later. Two or
// more nodes share a PostgreSQL server, and each step of a call is then taken at another node than the last.

#include <deque>

#include <fmt/core.h>

#include "kit/postgres.hpp"
#include "kit/requests.hpp"
#include "kit/watching.hpp"

namespace haligate::kit {
namespace {

/// Calls under way at once.
constexpr int width = 200;
constexpr std::size_t live = 5000;

/// A gateway, with a standing connection to its intake for each call under way.
struct Node {
    explicit Node(const std::string& store) : gateway({.config = "log_level = 'warning'", .store = store}) {
        while (intake.size() < width) {
            intake.emplace_back(gateway.address("intake"));
        }
    }

    RunningGateway gateway;
    std::deque<RawSocket> intake;
    RawSocket held{gateway.address("held")};
    RawSocket mlp{gateway.address("mlp")};
    RawSocket e2{gateway.address("e2")};
};

std::string expect(const std::string& answer, std::string_view status) {
    if (!answer.starts_with(fmt::format("HTTP/1.1 {}", status))) {
        throw std::runtime_error("the intake answered " + answer);
    }
    return answer.substr(answer.find("\r\n\r\n"));
}

void open_calls(Node& node, int first, std::deque<std::string>& ids) {
    for (int i = 0; i < width; ++i) {
        node.intake[i].send(http_request("POST", "/v1/calls", call_json(first + i)));
    }
    for (RawSocket& socket : node.intake) {
        ids.push_back(json::parse(expect(socket.receive_http(), "201"))["id"].text());
    }
}

std::string location_by_e2(RawSocket& link) {
    const std::optional<e2::Message> message = receive_e2(link);
    const auto* response = message ? std::get_if<e2::Response>(&message->body) : nullptr;
    return response != nullptr ? response->location_description : "";
}

void bid_on_calls(Node& node, int first, int face) {
    RawSocket& link = face == 0 ? node.held : face == 1 ? node.mlp : node.e2;
    std::string bids;
    for (int number = first; number < first + width; ++number) {
        bids += face == 0 ? held_bid(number) : face == 1 ? mlp_bid(number) : e2_bid(number);
    }
    link.send(bids);
    for (int number = first; number < first + width; ++number) {
        if (const std::string answer = face == 2 ? location_by_e2(link) : link.receive_http();
            !locates(answer, number)) {
            throw std::runtime_error(fmt::format("caller {} was answered with {}", number, answer));
        }
    }
}

void release_calls(Node& node, std::deque<std::string>& ids) {
    for (RawSocket& socket : node.intake) {
        socket.send(http_request("DELETE", "/v1/calls/" + ids.front()));
        ids.pop_front();
    }
    for (RawSocket& socket : node.intake) {
        expect(socket.receive_http(), "204");
    }
}

/// A surge that outruns the record store fills its buffer, which is bounded but would pass for growth.
void let_records_catch_up(const Node& node) {
    if (!eventually([&] { return metric(node.gateway, "haligate_records_backlog_bytes").value() < 2e6; }) ||
        metric(node.gateway, "haligate_records_dropped_total") != 0) {
        throw std::runtime_error("records are not being stored");
    }
}

void soak(int calls, std::size_t node_count) {
    const std::string store = node_count > 1 ? Postgres::fresh_url() : "";
    std::deque<Node> nodes;
    while (nodes.size() < node_count) {
        nodes.emplace_back(store);
    }
    std::deque<std::string> ids;
    const int rounds = calls / width;
    const auto start = std::chrono::steady_clock::now();
    for (int round = 0; round < rounds; ++round) {
        const auto node = [&](std::size_t step) -> Node& { return nodes[(round + step) % nodes.size()]; };
        const int first = 1'000'000 + (round * width);
        open_calls(node(0), first, ids);
        bid_on_calls(node(1), first, round / static_cast<int>(nodes.size()) % 3);
        if (ids.size() > live) {
            release_calls(node(2), ids);
        }
        if (round % 5 == 0) {
            let_records_catch_up(node(0));
        }
        if ((round + 1) % std::max(rounds / 10, 1) == 0) {
            std::string line = fmt::format("{:>9} calls, MB resident:", (round + 1) * width);
            for (Node& each : nodes) {
                line += fmt::format(" {:.1f}", each.gateway.process().resident_megabytes());
            }
            std::puts(line.c_str());
            std::fflush(stdout);
        }
    }
    fmt::print("Every call was acknowledged and every bid answered, in {:.0f} s\n",
               std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
}

}  // namespace
}  // namespace haligate::kit

int main(int argc, char** argv) try {
    haligate::kit::soak(argc > 1 ? std::stoi(argv[1]) : 2'000'000,
                        argc > 2 ? std::max(std::stoul(argv[2]), 1UL) : 1);
} catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
}
