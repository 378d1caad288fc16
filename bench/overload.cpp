// What each rank of work gets when three times a gateway's capacity is offered.
// Usage: scripts/bench overload [SECONDS [CONNECTIONS]]
//
// The gateway has one event loop. Reports are further fixes at the intake, rebids are MLP's CURRENT, and
// first bids are MLP's INITIAL. Requests go out on schedule whether or not answers come, and are timed from
// then.

#include <algorithm>
#include <array>
#include <deque>

#include <fmt/core.h>
#include <sys/epoll.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <unistd.h>

#include "calls/admission.hpp"
#include "kit/requests.hpp"
#include "kit/running_gateway.hpp"

namespace haligate::kit {
namespace {

using calls::Rank;
using Clock = std::chrono::steady_clock;

/// Of all requests, and of all connections, by rank.
constexpr std::array shares{0.40, 0.59, 0.01};

struct Outcomes {
    std::size_t offered = 0;
    std::size_t refused = 0;
    /// For each that was served.
    std::vector<double> milliseconds;
};

/// One connection, which repeats one request about a call of its own.
struct Peer {
    Rank rank;
    int number;
    std::string request;
    std::unique_ptr<RawSocket> socket;
    std::deque<Clock::time_point> due;
    std::string unsent;
    std::string unread;
};

class Crowd {
public:
    Crowd(const RunningGateway& gateway, int connections) {
        RawSocket intake(gateway.address("intake"));
        for (const Rank rank : calls::ranks) {
            for (int i = 0; i < connections * shares.at(static_cast<std::size_t>(rank)); ++i) {
                join(gateway, intake, rank);
            }
        }
    }

    ~Crowd() { close(poller_); }
    Crowd(const Crowd&) = delete;
    Crowd& operator=(const Crowd&) = delete;

    /// Requests a second, with a few always outstanding on each of a sample of the connections.
    double measure_capacity(Clock::duration lasting) {
        const std::size_t step = std::max<std::size_t>(peers_.size() / 100, 1);
        const Clock::time_point start = Clock::now();
        while (Clock::now() < start + lasting) {
            for (std::size_t i = 0; i < peers_.size(); i += step) {
                offer(peers_[i], peers_[i].due.empty() ? batch : 0);
            }
            collect();
        }
        while (std::ranges::any_of(peers_, [](const Peer& peer) { return !peer.due.empty(); })) {
            collect();
        }
        std::size_t served = 0;
        for (const Outcomes& outcomes : std::exchange(outcomes_, {})) {
            if (outcomes.refused > 0) {
                throw std::runtime_error("an ordinary load was shed");
            }
            served += outcomes.milliseconds.size();
        }
        return static_cast<double>(served) / std::chrono::duration<double>(Clock::now() - start).count();
    }

    std::array<Outcomes, 3> offer_at(double rate, Clock::duration lasting) {
        const Clock::time_point start = Clock::now();
        std::array<std::size_t, 3> turns{};
        for (Clock::duration passed{}; passed < lasting; passed = Clock::now() - start) {
            for (std::size_t rank = 0; rank < shares.size(); ++rank) {
                const double wanted = rate * shares.at(rank) * std::chrono::duration<double>(passed).count();
                // A few at a time, so that answers do not wait in this program.
                for (int i = 0; i < 16 && static_cast<double>(outcomes_.at(rank).offered) < wanted; ++i) {
                    const std::vector<Peer*>& peers = by_rank_.at(rank);
                    offer(*peers[turns.at(rank)++ % peers.size()],
                          calls::ranks.at(rank) == Rank::first_bid ? 1 : batch);
                }
            }
            collect();
        }
        return std::exchange(outcomes_, {});
    }

private:
    /// Requests in one write, without which this program could not outrun the gateway.
    static constexpr std::size_t batch = 8;

    void join(const RunningGateway& gateway, RawSocket& intake, Rank rank) {
        const int number = static_cast<int>(peers_.size()) + 1;
        intake.send(http_request("POST", "/v1/calls", call_json(number)));
        const std::string opened = intake.receive_http();
        const std::string id = json::parse(opened.substr(opened.find('{')))["id"].text();
        const bool reports = rank == Rank::report;
        Peer& peer = peers_.emplace_back(
            rank, number,
            reports ? http_request(
                          "POST", "/v1/calls/" + id + "/locations",
                          R"({"geodetic": {"lat": 41.5, "lon": -88.25, "radius": 20, "confidence": 90}})")
                    : mlp_bid(number, rank == Rank::rebid ? "CURRENT" : "INITIAL"),
            std::make_unique<RawSocket>(gateway.address(reports ? "intake" : "mlp")));
        by_rank_.at(static_cast<std::size_t>(rank)).push_back(&peer);
        epoll_event event{EPOLLIN, {&peer}};
        epoll_ctl(poller_, EPOLL_CTL_ADD, peer.socket->descriptor(), &event);
    }

    void offer(Peer& peer, std::size_t count) {
        outcomes_.at(static_cast<std::size_t>(peer.rank)).offered += count;
        for (; count > 0; --count) {
            peer.due.push_back(Clock::now());
            peer.unsent += peer.request;
        }
        if (!peer.unsent.empty()) {
            const ssize_t sent = send(peer.socket->descriptor(), peer.unsent.data(), peer.unsent.size(),
                                      MSG_DONTWAIT | MSG_NOSIGNAL);
            peer.unsent.erase(0, static_cast<std::size_t>(std::max<ssize_t>(sent, 0)));
        }
    }

    void collect() {
        std::array<epoll_event, 256> events{};
        const int ready = epoll_wait(poller_, events.data(), events.size(), 1);
        for (int i = 0; i < ready; ++i) {
            Peer& peer = *static_cast<Peer*>(events.at(static_cast<std::size_t>(i)).data.ptr);
            const ssize_t count = recv(peer.socket->descriptor(), block_.data(), block_.size(), MSG_DONTWAIT);
            if (count <= 0) {
                throw std::runtime_error("the gateway dropped a connection");
            }
            peer.unread.append(block_.data(), static_cast<std::size_t>(count));
            std::string_view rest = peer.unread;
            for (std::size_t size = 0; (size = size_of_first(rest)) <= rest.size();
                 rest.remove_prefix(size)) {
                judge(peer, rest.substr(0, size));
            }
            peer.unread.erase(0, peer.unread.size() - rest.size());
        }
    }

    static std::size_t size_of_first(std::string_view responses) {
        constexpr std::string_view length = "Content-Length: ";
        const std::size_t head = responses.find("\r\n\r\n");
        return head == std::string_view::npos
                   ? head
                   : head + 4 +
                         std::stoul(std::string(responses.substr(responses.find(length) + length.size(), 8)));
    }

    void judge(Peer& peer, std::string_view answer) {
        Outcomes& outcomes = outcomes_.at(static_cast<std::size_t>(peer.rank));
        if (peer.rank == Rank::report ? answer.starts_with("HTTP/1.1 201") : locates(answer, peer.number)) {
            outcomes.milliseconds.push_back(
                std::chrono::duration<double, std::milli>(Clock::now() - peer.due.front()).count());
        } else if (answer.starts_with("HTTP/1.1 503") ||
                   answer.find(R"(resid="101")") != std::string_view::npos) {
            ++outcomes.refused;
        } else {
            throw std::runtime_error("a wrong answer: " + std::string(answer));
        }
        peer.due.pop_front();
    }

    int poller_ = epoll_create1(EPOLL_CLOEXEC);
    std::deque<Peer> peers_;
    std::array<std::vector<Peer*>, 3> by_rank_;
    std::array<Outcomes, 3> outcomes_;
    std::array<char, 65'536> block_{};
};

void measure(int seconds, int connections) {
    const RunningGateway gateway({"log_level = 'warning'\nthreads = 1"});
    Crowd crowd(gateway, connections);
    const double capacity = crowd.measure_capacity(std::chrono::seconds(3));
    auto all = crowd.offer_at(3 * capacity, std::chrono::seconds(seconds));
    const double rate = static_cast<double>(all[0].offered + all[1].offered + all[2].offered) / seconds;
    fmt::print("capacity {:.0f} a second; offered {:.1f} times that, for {} s on {} connections\n", capacity,
               rate / capacity, seconds, connections);
    fmt::print("{:<10} {:>9} {:>8} {:>8} {:>8} {:>10} {:>10} {:>21}\n", "rank", "offered", "served",
               "refused", "waiting", "median ms", "99% ms", "median of last tenth");
    for (const Rank rank : calls::ranks) {
        auto& [offered, refused, times] = all.at(static_cast<std::size_t>(rank));
        std::vector<double> last(times.begin() + std::ssize(times) * 9 / 10, times.end());
        std::ranges::sort(last);
        std::ranges::sort(times);
        const auto share = [total = offered](std::size_t count) {
            return 100.0 * static_cast<double>(count) / static_cast<double>(total);
        };
        const std::size_t served = times.size();
        fmt::print("{:<10} {:>9} {:>7.1f}% {:>7.1f}% {:>7.1f}% {:>10.1f} {:>10.1f} {:>21.1f}\n",
                   name_of(rank), offered, share(served), share(refused), share(offered - served - refused),
                   times.at(served / 2), times.at(served * 99 / 100), last.at(last.size() / 2));
    }
}

}  // namespace
}  // namespace haligate::kit

int main(int argc, char** argv) try {
    rlimit files{};
    getrlimit(RLIMIT_NOFILE, &files);
    files.rlim_cur = files.rlim_max;
    setrlimit(RLIMIT_NOFILE, &files);
    haligate::kit::measure(argc > 1 ? std::stoi(argv[1]) : 20, argc > 2 ? std::stoi(argv[2]) : 4000);
} catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
}
