#pragma once

#include <csignal>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "base/files.hpp"
#include "haligate/base/time.hpp"

namespace haligate::kit {

/// How long a test waits for what should come at once. It bounds a failure, and is no measure of speed.
inline constexpr Duration patience = std::chrono::seconds(60);

/// Polls until something outside this process has happened. False if patience ran out.
bool eventually(const std::function<bool()>& has_happened, Duration limit = patience);

/// A child process in a group of its own, which is killed when this goes.
class Process {
public:
    explicit Process(const std::vector<std::string>& command, std::string_view input = "");
    ~Process();
    Process(const Process&) = delete;
    Process& operator=(const Process&) = delete;

    int id() const { return id_; }
    bool is_running();
    /// In millions of bytes.
    double resident_megabytes() const;
    /// Its exit status, or 128 and the signal that ended it. Throws if it does not end.
    int wait(Duration limit = patience);
    int stop(int signal = SIGTERM);

    /// All that it has written so far.
    std::string out() const;
    std::string err() const;
    /// Throws, with what it wrote, if it ends or patience runs out before writing this on either stream.
    void await_output(std::string_view text);

private:
    TemporaryFolder folder_;
    int id_ = 0;
    int status_ = -1;
};

struct Outcome {
    int status = 0;
    std::string out;
    std::string err;
};

Outcome run(const std::vector<std::string>& command, std::string_view input = "");
/// Runs the built program.
Outcome haligate(std::vector<std::string> arguments, std::string_view input = "");

/// A loopback port that was free for both TCP and UDP a moment ago, for peers that cannot pick their own.
std::uint16_t free_port();

}  // namespace haligate::kit
