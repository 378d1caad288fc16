#include "psap/mlp/outbox.hpp"

#include <algorithm>
#include <limits>

#include <fmt/core.h>

#include "support/log.hpp"

namespace haligate::psap {
namespace {

constexpr std::size_t connections = 4;
constexpr Duration first_pause = std::chrono::milliseconds(500);
constexpr int most_doublings = 5;

/// The client has read the message and will not have it, so sending it again only holds up the next.
bool is_final_refusal(int status) {
    return status == 400 || status == 413 || status == 415 || status == 422;
}

}  // namespace

Outbox::Outbox(const Live<MlpSettings>& settings, std::string client_id, Scheduler& scheduler, Alarms& alarms)
    : settings_(settings), client_id_(std::move(client_id)), scheduler_(scheduler), alarms_(alarms) {}

Outbox::~Outbox() {
    {
        const std::scoped_lock lock(mutex_);
        is_closing_ = true;
    }
    workers_.reset();
}

void Outbox::post(const std::string& lane, Letter letter) {
    const MlpClient* client = settings_->find(client_id_);
    if (client == nullptr) {
        letter.finished("dropped: the client was removed", "");
        return;
    }
    const PushSettings& push = client->push;
    std::unique_lock lock(mutex_);
    if (size_ >= push.longest_queue) {
        lock.unlock();
        raise_alarm(fmt::format("{} messages are waiting, so new ones are dropped", push.longest_queue));
        letter.finished("dropped: the queue is full", "");
        return;
    }
    ++size_;
    std::deque<Waiting>& letters = lanes_[lane].letters;
    letters.push_back({std::move(letter), scheduler_.uptime() + push.retry_for});
    if (letters.size() == 1) {
        start(lane);
    }
}

bool Outbox::is_sending() {
    const std::scoped_lock lock(mutex_);
    return std::ranges::any_of(lanes_, [](const auto& lane) { return !lane.second.is_failing; });
}

void Outbox::start(const std::string& lane) {
    if (is_closing_) {
        return;
    }
    if (!workers_) {
        workers_ = std::make_unique<Workers>(connections, std::numeric_limits<std::size_t>::max());
    }
    // max_queue bounds the workers too: each lane is queued at most once, and holds at least one letter.
    std::ignore = workers_->submit([this, lane] { work(lane); });
}

void Outbox::work(const std::string& lane) {
    std::unique_lock lock(mutex_);
    // Only this thread touches the lane's first letter, and neither container moves it.
    Lane& own = lanes_.at(lane);
    Waiting& first = own.letters.front();
    lock.unlock();

    const MlpClient* client = settings_->find(client_id_);
    const bool is_wanted =
        client != nullptr && !(first.letter.url.empty() && client->push.address.url.empty());
    const Attempt result =
        is_wanted ? attempt(first, client->push) : Attempt{"the client or its address was removed"};
    if (result.fault.empty() || !is_wanted) {
        alarms_.clear("emerep." + client_id_);
    } else {
        raise_alarm(result.fault);
    }
    if (result.may_retry) {
        const Duration pause = first_pause * (1 << std::min(first.failures++, most_doublings));
        lock.lock();
        own.is_failing = true;
        own.retry = scheduler_.after(pause, [this, lane] {
            const std::scoped_lock held(mutex_);
            start(lane);
        });
        return;
    }
    if (!result.fault.empty()) {
        log::warning("gave up an MLP push",
                     {{"client", client_id_}, {"about", lane}, {"cause", result.fault}});
    }
    first.letter.finished(result.fault.empty() ? "delivered" : "given up: " + result.fault, first.body);

    lock.lock();
    own.is_failing = false;
    own.letters.pop_front();
    --size_;
    if (own.letters.empty()) {
        lanes_.erase(lane);
    } else {
        start(lane);
    }
}

Outbox::Attempt Outbox::attempt(Waiting& waiting, const PushSettings& push) const {
    if (scheduler_.uptime() > waiting.deadline) {
        return {"a message was not taken within retry_for"};
    }
    try {
        if (waiting.body.empty()) {
            waiting.body = waiting.letter.compose();
        }
        const std::string& url = waiting.letter.url.empty() ? push.address.url : waiting.letter.url;
        const int status = net::fetch(url, net::post(mlp::media_type, waiting.body), push.transport).status;
        if (status / 100 == 2) {
            return {};
        }
        return {fmt::format("it answered HTTP {}", status), !is_final_refusal(status)};
    } catch (const std::exception& error) {
        return {error.what(), true};
    }
}

void Outbox::raise_alarm(const std::string& cause) const {
    alarms_.raise({"emerep." + client_id_, cause,
                   fmt::format("MLP client {} gets its reports late or never. It can still ask.", client_id_),
                   "Check the client's server and its push settings. Sending resumes by itself."});
}

}  // namespace haligate::psap
