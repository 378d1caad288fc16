#include "load.hpp"

#include <algorithm>
#include <array>
#include <deque>
#include <system_error>

#include <fmt/core.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/epoll.h>
#include <unistd.h>

#include "haligate/base/unicode.hpp"
#include "machine.hpp"

namespace haligate::bench {
namespace {

template <typename Result>
Result checked(Result result, const char* action) {
    if (result < 0) {
        throw std::system_error(errno, std::generic_category(), action);
    }
    return result;
}

struct Descriptor {
    explicit Descriptor(int opened) : number(checked(opened, "cannot open a socket")) {}
    ~Descriptor() { close(number); }
    Descriptor(const Descriptor&) = delete;
    Descriptor& operator=(const Descriptor&) = delete;

    int number;
};

}  // namespace

class Load::Connections {
public:
    explicit Connections(Workload workload) : workload_(std::move(workload)) {
        const auto port = std::stoi(workload_.address.substr(workload_.address.rfind(':') + 1));
        const sockaddr_in address{
            AF_INET, htons(static_cast<std::uint16_t>(port)), {htonl(INADDR_LOOPBACK)}, {}};
        while (links_.size() < workload_.connections) {
            Link& link = links_.emplace_back(workload_.dialogue());
            const int socket = link.socket.number;
            const int on = 1;
            setsockopt(socket, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
            checked(connect(socket, reinterpret_cast<const sockaddr*>(&address), sizeof address),
                    "cannot connect");
            epoll_event wanted{EPOLLIN, {.ptr = &link}};
            checked(epoll_ctl(poller_.number, EPOLL_CTL_ADD, socket, &wanted), "cannot watch a socket");
        }
        for (std::size_t seat = 0; seat < workload_.depth * links_.size(); ++seat) {
            free_seats_.push_back(&links_[seat % links_.size()]);
        }
    }

    /// Sends requests while there is room, until `end` of them have ever been sent.
    void ask_until(std::uint64_t end) {
        for (; asked < end && !free_seats_.empty(); ++asked, free_seats_.pop_front()) {
            Link& link = *free_seats_.front();
            link.dialogue->ask(asked, workload_.request(asked));
            touched_.push_back(&link);
        }
        for (Link* link : touched_) {
            if (const std::string bytes = link->dialogue->take_output(); !bytes.empty()) {
                checked(send(link->socket.number, bytes.data(), bytes.size(), MSG_NOSIGNAL), "cannot send");
            }
        }
        touched_.clear();
    }

    /// Checks the answers that have come. False if nothing came in that time.
    bool listen(Duration patience, const std::function<void(std::uint64_t)>& note = {}) {
        std::array<epoll_event, 16> events{};
        const int count =
            epoll_wait(poller_.number, events.data(), events.size(), static_cast<int>(patience.count()));
        for (int i = 0; i < count; ++i) {
            Link& link = *static_cast<Link*>(events.at(i).data.ptr);
            const auto size =
                checked(recv(link.socket.number, input_.data(), input_.size(), 0), "cannot receive");
            if (size == 0) {
                throw std::runtime_error(workload_.address + " closed a connection");
            }
            link.dialogue->hear({input_.data(), static_cast<std::size_t>(size)},
                                [&](std::uint64_t number, std::string_view answer) {
                                    check(number, answer);
                                    free_seats_.push_back(&link);
                                    if (note) {
                                        note(number);
                                    }
                                });
            touched_.push_back(&link);
        }
        return count != 0;
    }

    std::uint64_t asked = 0;
    std::uint64_t answered = 0;
    std::size_t answer_size = 0;

private:
    struct Link {
        explicit Link(std::unique_ptr<Dialogue> spoken) : dialogue(std::move(spoken)) {}

        std::unique_ptr<Dialogue> dialogue;
        Descriptor socket{::socket(AF_INET, SOCK_STREAM, 0)};
    };

    void check(std::uint64_t number, std::string_view answer) {
        if (!workload_.is_right(number, answer)) {
            throw std::runtime_error(fmt::format("request {} to {} got a wrong answer: {}", number,
                                                 workload_.address, clean_text(answer)));
        }
        ++answered;
        answer_size = answer.size();
    }

    Workload workload_;
    Descriptor poller_{epoll_create1(0)};
    std::deque<Link> links_;
    /// A link is here once for each further request that it can carry now.
    std::deque<Link*> free_seats_;
    std::vector<Link*> touched_;
    std::array<char, 1 << 16> input_{};
};

Load::Load(Workload workload, const kit::Process& server)
    : connections_(std::make_unique<Connections>(std::move(workload))), server_(server) {}

Load::~Load() = default;

Tally Load::flat_out(double seconds, std::uint64_t most) {
    return measure(server_, [&] {
        Connections& all = *connections_;
        const Clock::time_point start = Clock::now();
        const std::uint64_t first = all.asked;
        for (std::uint64_t end = first + std::min(most, UINT64_MAX - first); all.answered < end;) {
            all.ask_until(end);
            if (!all.listen(kit::patience)) {
                throw std::runtime_error("an answer never came");
            }
            end = seconds_since(start) < seconds ? end : all.asked;
        }
        return all.answered - first;
    });
}

Tally Load::exactly(std::uint64_t count) {
    return flat_out(std::numeric_limits<double>::infinity(), count);
}

std::vector<Wait> Load::paced(double rate, double seconds) {
    Connections& all = *connections_;
    const std::uint64_t first = all.asked;
    const auto total = static_cast<std::uint64_t>(rate * seconds) + 1;
    std::vector<Wait> waits(total);  // touched now, so that no page fault holds up the schedule
    waits.clear();
    const Clock::time_point start = Clock::now();
    const std::function<void(std::uint64_t)> note = [&](std::uint64_t number) {
        waits.push_back({time_due(start, number - first, rate), Clock::now()});
    };
    // It never sleeps, because waking takes longer than the gap between two requests.
    for (Clock::time_point heard = start; waits.size() < total;) {
        all.ask_until(first + count_due(start, rate, total));
        if (all.listen(Duration::zero(), note)) {
            heard = Clock::now();
        } else if (Clock::now() - heard > kit::patience) {
            throw std::runtime_error("an answer never came");
        }
    }
    return waits;
}

std::size_t Load::answer_size() const {
    return connections_->answer_size;
}

}  // namespace haligate::bench
