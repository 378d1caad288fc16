#include "lab/clients/e2_client.hpp"

#include <algorithm>
#include <condition_variable>
#include <deque>
#include <map>
#include <mutex>
#include <utility>

#include <fmt/core.h>

#include "net/tcp.hpp"

namespace haligate::lab {
namespace {

/// Of bytes and of answers that the caller has not taken.
constexpr std::size_t longest_backlog = std::size_t{16} << 20U;
constexpr std::size_t most_untaken_answers = 100'000;

/// A connection on a loop of its own, for a thread that blocks.
class Stream {
public:
    explicit Stream(const E2Target& target) : server_(target.endpoint.text()) {
        net::connect(
            loop_,
            {.endpoint = target.endpoint,
             .tls = target.tls ? net::TlsContext::client(*target.tls) : nullptr,
             .timeout = target.timeout},
            [this](net::Connection& connection) {
                change([&] { connection_ = &connection; });
                return std::make_shared<Handler>(*this);
            },
            [this](std::string_view cause) { change([&] { ending_ = cause; }); });
        loop_.start();
        std::unique_lock lock(mutex_);
        changed_.wait(lock, [&] { return connection_ != nullptr || !ending_.empty(); });
        if (connection_ == nullptr) {
            throw net::Unreachable(ending_);
        }
    }

    void send(std::string_view bytes) {
        loop_.post([this, copy = std::string(bytes)] {
            if (connection_ != nullptr) {
                connection_->send(copy);
            }
        });
    }

    /// At least one byte.
    std::string receive(std::chrono::steady_clock::time_point deadline) {
        std::unique_lock lock(mutex_);
        changed_.wait_until(lock, deadline, [&] { return !input_.empty() || !ending_.empty(); });
        if (input_.empty() || std::chrono::steady_clock::now() > deadline) {
            throw net::Unreachable(ending_.empty() ? no_answer("it timed out") : ending_);
        }
        return std::exchange(input_, {});
    }

private:
    struct Handler final : net::StreamHandler {
        explicit Handler(Stream& owner) : stream(owner) {}

        void on_data(std::string_view bytes) override {
            stream.change([&] {
                if (stream.input_.append(bytes).size() > longest_backlog) {
                    throw BadInput("it sends more than is asked for");
                }
            });
        }

        void on_close(std::string_view cause) override {
            stream.change([&] {
                stream.connection_ = nullptr;
                stream.ending_ = stream.no_answer(cause);
            });
        }

        Stream& stream;
    };

    std::string no_answer(std::string_view cause) const {
        return fmt::format("no answer from {}: {}", server_, cause);
    }

    void change(const Task& task) {
        const std::scoped_lock lock(mutex_);
        task();
        changed_.notify_all();
    }

    std::string server_;
    std::mutex mutex_;
    std::condition_variable changed_;
    /// Only the loop's thread changes it or sends on it.
    net::Connection* connection_ = nullptr;
    std::string input_;
    /// Why nothing more will come.
    std::string ending_;
    /// Last, so that its thread stops before the rest goes.
    net::EventLoop loop_;
};

}  // namespace

class E2Client::State {
public:
    explicit State(E2Target given) : target(std::move(given)) {}

    void await_another_answer(std::chrono::steady_clock::time_point deadline) {
        std::optional<std::string_view> package;
        while (!(package = framer.next())) {
            framer.add(stream.receive(deadline));
        }
        if (untaken.size() >= most_untaken_answers) {
            throw BadInput("the server sends answers that were not asked for");
        }
        E2Exchange exchange{.received = std::string(*package)};
        exchange.answer = e2::decode(*package, target.wire, exchange.losses);
        if (auto request = sent.extract(exchange.answer.transaction_id.value_or(0))) {
            exchange.sent = std::move(request.mapped());
        }
        untaken.push_back(std::move(exchange));
    }

    E2Target target;
    Stream stream{target};
    e2::Framer framer{target.wire};
    std::uint32_t last_id = 0;
    std::map<std::uint32_t, std::string> sent;
    std::deque<E2Exchange> untaken;
};

E2Client::E2Client(E2Target target) : state_(std::make_unique<State>(std::move(target))) {}

E2Client::~E2Client() = default;

std::uint32_t E2Client::send(const e2::Request& request) {
    const std::uint32_t id = ++state_->last_id;
    send_bytes(state_->sent[id] = e2::encode({id, 1, request}, state_->target.wire));
    return id;
}

void E2Client::send_bytes(std::string_view bytes) {
    state_->stream.send(bytes);
}

E2Exchange E2Client::receive(std::optional<std::uint32_t> transaction_id) {
    const auto deadline = std::chrono::steady_clock::now() + state_->target.timeout;
    std::deque<E2Exchange>& untaken = state_->untaken;
    for (std::size_t i = 0;; ++i) {
        if (i == untaken.size()) {
            state_->await_another_answer(deadline);
        }
        // An Abort without an id answers a request that the server could not read that far.
        const std::optional<std::uint32_t> id = untaken[i].answer.transaction_id;
        if (!transaction_id || !id || id == transaction_id) {
            E2Exchange exchange = std::move(untaken[i]);
            untaken.erase(untaken.begin() + static_cast<std::ptrdiff_t>(i));
            return exchange;
        }
    }
}

}  // namespace haligate::lab
