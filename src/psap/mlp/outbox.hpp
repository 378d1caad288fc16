#pragma once

#include <deque>
#include <functional>
#include <memory>
#include <mutex>
#include <string>
#include <unordered_map>

#include "psap/mlp/settings.hpp"
#include "support/alarms.hpp"
#include "support/live.hpp"
#include "support/workers.hpp"

namespace haligate::psap {

/// What is waiting to be POSTed to one client. It has threads of its own, so a slow client delays no other.
/// Any thread may use it, and nothing here blocks.
class Outbox {
public:
    struct Letter {
        /// Empty for the client's stored address, as it is at each attempt.
        std::string url;
        /// Runs once, on one of the outbox's threads, and so may block.
        std::function<std::string()> compose;
        /// Runs once with "delivered", or with why the letter was given up, and with the body if there is
        /// one.
        std::function<void(const std::string& outcome, const std::string& body)> finished;
    };

    Outbox(const Live<MlpSettings>& settings, std::string client_id, Scheduler& scheduler, Alarms& alarms);
    /// Abandons what is waiting. The scheduler must have stopped.
    ~Outbox();

    /// Letters in one lane go in turn, each until it is taken or too old. Lanes do not wait for each other.
    void post(const std::string& lane, Letter letter);
    /// Some letter is on its way that has not failed before.
    bool is_sending();

private:
    struct Waiting {
        Letter letter;
        /// By the scheduler's uptime.
        Duration deadline{};
        std::string body;
        int failures = 0;
    };
    /// It exists while it has letters, and is either with the workers or waiting for its timer.
    struct Lane {
        std::deque<Waiting> letters;
        Timer retry;
        bool is_failing = false;
    };
    struct Attempt {
        /// Empty if the letter was taken.
        std::string fault;
        bool may_retry = false;
    };

    /// Needs the lock.
    void start(const std::string& lane);
    void work(const std::string& lane);
    Attempt attempt(Waiting& waiting, const PushSettings& push) const;
    void raise_alarm(const std::string& cause) const;

    const Live<MlpSettings>& settings_;
    std::string client_id_;
    Scheduler& scheduler_;
    Alarms& alarms_;

    std::mutex mutex_;
    std::unordered_map<std::string, Lane> lanes_;
    std::size_t size_ = 0;
    bool is_closing_ = false;
    /// Made with the first letter: most clients never get one.
    std::unique_ptr<Workers> workers_;
};

}  // namespace haligate::psap
