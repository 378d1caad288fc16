#include "kit/call_load.hpp"

#include <set>

#include <fmt/core.h>

#include "kit/requests.hpp"

namespace haligate::kit {
namespace {

enum Face { by_held, by_mlp, by_e2, face_count };

/// Null if nothing listens.
std::unique_ptr<RawSocket> connect_to(const std::string& address, Duration timeout) {
    try {
        auto socket = std::make_unique<RawSocket>(address);
        socket->set_patience(timeout);
        // Thousands of closed connections would otherwise hold the machine's ports for a minute.
        socket->reset_on_close();
        return socket;
    } catch (const std::runtime_error&) {
        return nullptr;
    }
}

/// Empty if no answer comes.
std::string answer_to(RawSocket& socket, const std::string& request, bool is_e2 = false) {
    try {
        socket.send(request);
        if (!is_e2) {
            return socket.receive_http();
        }
        const std::optional<e2::Message> message = receive_e2(socket);
        const auto* response = message ? std::get_if<e2::Response>(&message->body) : nullptr;
        return !message ? "" : "E2 " + (response != nullptr ? response->location_description : "error");
    } catch (const std::runtime_error&) {
        return "";
    }
}

}  // namespace

CallLoad::Node::Node(const RunningGateway& gateway)
    : intake(gateway.address("intake")),
      held(gateway.address("held")),
      mlp(gateway.address("mlp")),
      e2(gateway.address("e2")) {}

std::string CallLoad::Tally::text() const {
    return fmt::format(
        "calls: {} acknowledged ({} lost), {} not durable ({} lost), {} not taken; "
        "bids: {} answered, {} denied, {} wrong, {} unanswered, {} unreachable",
        acknowledged, lost, not_durable, lost_not_durable, not_taken, answered, denied, wrong, unanswered,
        unreachable);
}

CallLoad::CallLoad(std::vector<Node> nodes, Options options)
    : nodes_(std::move(nodes)), options_(options), next_number_(options.first_number) {
    for (int i = 0; i < options_.threads; ++i) {
        threads_.emplace_back([this](const std::stop_token& stop) { work(stop); });
    }
}

void CallLoad::work(const std::stop_token& stop) {
    for (; !stop.stop_requested(); std::this_thread::sleep_for(options_.pause)) {
        const int number = next_number_++;
        const auto turn = static_cast<std::size_t>(number);
        const auto node = [&](std::size_t step) -> const Node& {
            return nodes_[(turn + step) % nodes_.size()];
        };
        const int face = number / static_cast<int>(nodes_.size());
        if (open(node(0), number)) {
            bid(node(1), face % face_count, number);
        }
        std::unique_lock lock(mutex_);
        if (!taken_.empty()) {
            const int older = taken_[turn * 7919 % taken_.size()].number;
            lock.unlock();
            bid(node(0), (face + 1) % face_count, older);
        }
    }
}

bool CallLoad::open(const Node& node, int number) {
    const auto socket = connect_to(node.intake, options_.timeout);
    const std::string answer =
        socket ? answer_to(*socket, http_request("POST", "/v1/calls", call_json(number))) : "";
    const bool is_durable = answer.starts_with("HTTP/1.1 201");
    const std::scoped_lock lock(mutex_);
    if (!is_durable && !answer.starts_with("HTTP/1.1 202")) {
        ++tally_.not_taken;
        return false;
    }
    ++(is_durable ? tally_.acknowledged : tally_.not_durable);
    taken_.push_back({number, is_durable});
    return true;
}

void CallLoad::bid(const Node& node, int face, int number) {
    const auto socket = connect_to(face == by_held  ? node.held
                                   : face == by_mlp ? node.mlp
                                                    : node.e2,
                                   options_.timeout);
    const std::string request = face == by_held  ? held_bid(number)
                                : face == by_mlp ? mlp_bid(number)
                                                 : e2_bid(number);
    const std::string answer = socket ? answer_to(*socket, request, face == by_e2) : "";
    const std::scoped_lock lock(mutex_);
    if (answer.empty()) {
        ++(socket ? tally_.unanswered : tally_.unreachable);
    } else if (locates(answer, number)) {
        ++tally_.answered;
    } else {
        ++(answer.find("HNO") == std::string::npos ? tally_.denied : tally_.wrong);
    }
}

CallLoad::Tally CallLoad::tally() const {
    const std::scoped_lock lock(mutex_);
    return tally_;
}

void CallLoad::await_calls(int more) const {
    const auto taken = [this] {
        const std::scoped_lock lock(mutex_);
        return std::ssize(taken_);
    };
    if (const auto wanted = taken() + more; !eventually([&] { return taken() >= wanted; })) {
        throw std::runtime_error("no more calls are taken; " + tally().text());
    }
}

void CallLoad::stop() {
    for (std::jthread& thread : threads_) {
        thread.request_stop();
    }
    threads_.clear();
}

CallLoad::Tally CallLoad::finish(const std::vector<Node>& survivors) {
    stop();
    Tally total = tally();
    std::set<int> lost;
    for (const Node& node : survivors.empty() ? nodes_ : survivors) {
        RawSocket psap(node.held);
        for (const auto& [number, is_durable] : taken_) {
            if (!locates(answer_to(psap, held_bid(number)), number) && lost.insert(number).second) {
                ++(is_durable ? total.lost : total.lost_not_durable);
            }
        }
    }
    return total;
}

}  // namespace haligate::kit
