#include "app/drain.hpp"

#include <algorithm>
#include <csignal>
#include <thread>

#include <unistd.h>

#include "support/log.hpp"

namespace haligate::app {
namespace {

/// For closing the stores, and for a worker that is caught in a call to a server that hangs.
constexpr std::chrono::seconds time_to_close(3);

/// No acknowledged call is lost by this: each was durable before it was acknowledged.
void exit_on_signal_or_after(std::chrono::seconds limit) {
    struct sigaction action{};
    action.sa_handler = [](int) { _exit(0); };
    sigset_t signals;
    sigemptyset(&signals);
    for (const int number : {SIGTERM, SIGINT, SIGALRM}) {
        sigaction(number, &action, nullptr);
        sigaddset(&signals, number);
    }
    pthread_sigmask(SIG_UNBLOCK, &signals, nullptr);
    alarm(static_cast<unsigned>(limit.count()));
}

}  // namespace

void Drain::run() const {
    using Clock = std::chrono::steady_clock;
    const Clock::time_point deadline = Clock::now() + limit_;
    exit_on_signal_or_after(std::chrono::ceil<std::chrono::seconds>(limit_) + time_to_close);
    for (const Task& task : beginners_) {
        run_guarded(task);
    }
    while (!std::ranges::all_of(conditions_, [](const auto& is_done) { return is_done(); })) {
        if (Clock::now() >= deadline) {
            log::warning("drain_timeout passed with work still in hand");
            return;
        }
        std::this_thread::sleep_for(std::chrono::milliseconds(5));
    }
}

}  // namespace haligate::app
