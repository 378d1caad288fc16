#pragma once

#include <csignal>

namespace haligate::app {

/// Holds back SIGINT, SIGTERM and SIGHUP until wait(). Make it before any thread starts, so that all inherit
/// that.
class Signals {
public:
    Signals() {
        sigemptyset(&signals_);
        for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
            sigaddset(&signals_, signal);
        }
        pthread_sigmask(SIG_BLOCK, &signals_, nullptr);
    }

    /// The one that came.
    int wait() const {
        int received = 0;
        sigwait(&signals_, &received);
        return received;
    }

private:
    sigset_t signals_{};
};

}  // namespace haligate::app
