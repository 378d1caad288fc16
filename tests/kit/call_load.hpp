#pragma once

#include <atomic>
#include <mutex>
#include <string>
#include <thread>
#include <vector>

#include "kit/running_gateway.hpp"

namespace haligate::kit {

/// Opens calls at the intakes of lab gateways, and bids for them by HELD, MLP and E2, until finish(). Each
/// request takes a new connection and the next node, so it outlasts a restart, and with several nodes a call
/// is asked for at another than took it.
class CallLoad {
public:
    /// Members of a ready line. A test may put a relay's address in place of any.
    struct Node {
        Node(const RunningGateway& gateway);  // NOLINT(google-explicit-constructor)

        std::string intake;
        std::string held;
        std::string mlp;
        std::string e2;
    };

    struct Options {
        int threads = 3;
        /// After each call and its two bids.
        Duration pause = std::chrono::milliseconds(5);
        /// For each answer.
        Duration timeout = std::chrono::seconds(30);
        /// Callers are numbered from here, so that two loads can share a gateway.
        int first_number = 1'000'000;
    };

    struct Tally {
        /// Calls that got 201, and those that got 202 because the store had failed.
        int acknowledged = 0;
        int not_durable = 0;
        /// Calls that got any other answer, or none.
        int not_taken = 0;

        /// Bids that got their caller's address, and those that got an answer without an address.
        int answered = 0;
        int denied = 0;
        /// Bids that got another caller's address.
        int wrong = 0;
        /// Bids that were sent and got no answer, and those that found nothing listening.
        int unanswered = 0;
        int unreachable = 0;

        /// Set by finish(): calls of the first two kinds for which some node has no address.
        int lost = 0;
        int lost_not_durable = 0;

        std::string text() const;
    };

    explicit CallLoad(std::vector<Node> nodes) : CallLoad(std::move(nodes), Options()) {}
    CallLoad(std::vector<Node> nodes, Options options);

    /// Blocks until this many more calls have got 201 or 202. Throws when patience runs out.
    void await_calls(int more) const;
    Tally tally() const;
    /// Sends no more, and waits for the answers that are due.
    void stop();
    /// Stops, and asks for every call at each of these nodes, or at all. They must be up.
    Tally finish(const std::vector<Node>& survivors = {});

private:
    struct Taken {
        int number;
        bool is_durable;
    };

    void work(const std::stop_token& stop);
    bool open(const Node& node, int number);
    void bid(const Node& node, int face, int number);

    std::vector<Node> nodes_;
    Options options_;
    std::atomic<int> next_number_;
    mutable std::mutex mutex_;
    Tally tally_;
    std::vector<Taken> taken_;
    std::vector<std::jthread> threads_;
};

}  // namespace haligate::kit
