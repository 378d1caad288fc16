#include "kit/process.hpp"

#include <stdexcept>
#include <thread>

#include <fcntl.h>
#include <netinet/in.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "kit/paths.hpp"
#include "support/crypto.hpp"

namespace haligate::kit {

bool eventually(const std::function<bool()>& has_happened, Duration limit) {
    const auto deadline = std::chrono::steady_clock::now() + limit;
    for (Duration pause(1); !has_happened(); pause = std::min(pause + Duration(1), Duration(25))) {
        if (std::chrono::steady_clock::now() > deadline) {
            return false;
        }
        std::this_thread::sleep_for(pause);
    }
    return true;
}

Process::Process(const std::vector<std::string>& command, std::string_view input) {
    const std::vector<std::string> streams{folder_.write("in", input), folder_.write("out", ""),
                                           folder_.write("err", "")};
    std::vector<char*> arguments;
    arguments.reserve(command.size() + 1);
    for (const std::string& argument : command) {
        arguments.push_back(const_cast<char*>(argument.c_str()));
    }
    arguments.push_back(nullptr);
    id_ = fork();
    if (id_ < 0) {
        throw std::runtime_error("cannot start " + command.front());
    }
    if (id_ == 0) {
        setpgid(0, 0);
        prctl(PR_SET_PDEATHSIG, SIGTERM);  // a test that crashes leaves nothing behind
        for (int stream = 0; stream < 3; ++stream) {
            const int file = open(streams[stream].c_str(), stream == 0 ? O_RDONLY : O_WRONLY | O_APPEND);
            if (file < 0 || dup2(file, stream) < 0) {
                _exit(127);
            }
        }
        closefrom(3);
        execvp(arguments.front(), arguments.data());
        perror(arguments.front());
        _exit(127);
    }
    setpgid(id_, id_);
}

Process::~Process() {
    if (is_running()) {
        kill(-id_, SIGKILL);
        waitpid(id_, nullptr, 0);
    }
}

bool Process::is_running() {
    if (int raw = 0; status_ < 0 && waitpid(id_, &raw, WNOHANG) == id_) {
        status_ = WIFEXITED(raw) ? WEXITSTATUS(raw) : 128 + WTERMSIG(raw);
    }
    return status_ < 0;
}

double Process::resident_megabytes() const {
    const std::string status = read_file("/proc/" + std::to_string(id_) + "/status");
    return std::stod(status.substr(status.find("VmRSS:") + 6)) * 1024 / 1e6;
}

int Process::wait(Duration limit) {
    if (!eventually([&] { return !is_running(); }, limit)) {
        throw std::runtime_error("the process did not end. It wrote:\n" + out() + err());
    }
    return status_;
}

int Process::stop(int signal) {
    if (is_running()) {
        kill(id_, signal);
    }
    return wait();
}

std::string Process::out() const {
    return read_file(folder_.path() + "/out");
}

std::string Process::err() const {
    return read_file(folder_.path() + "/err");
}

void Process::await_output(std::string_view text) {
    const auto is_written = [&] { return (out() + err()).find(text) != std::string::npos; };
    eventually([&] { return !is_running() || is_written(); });
    if (!is_written()) {
        throw std::runtime_error("the process never wrote " + std::string(text) + ". It wrote:\n" + out() +
                                 err());
    }
}

Outcome run(const std::vector<std::string>& command, std::string_view input) {
    Process process(command, input);
    const int status = process.wait(4 * patience);
    return {status, process.out(), process.err()};
}

Outcome haligate(std::vector<std::string> arguments, std::string_view input) {
    arguments.insert(arguments.begin(), program());
    return run(arguments, input);
}

std::uint16_t free_port() {
    for (;;) {
        // Below the kernel's own range, so that nothing is handed this port before the peer binds it.
        const std::string random = random_bytes(2);
        const auto port = static_cast<std::uint16_t>(
            16'000 +
            (static_cast<unsigned char>(random[0]) * 256 + static_cast<unsigned char>(random[1])) % 16'000);
        const auto can_bind = [&](int type) {
            const sockaddr_in address{AF_INET, htons(port), {htonl(INADDR_LOOPBACK)}, {}};
            const int trial = socket(AF_INET, type, 0);
            const bool bound =
                trial >= 0 && bind(trial, reinterpret_cast<const sockaddr*>(&address), sizeof address) == 0;
            close(trial);
            return bound;
        };
        if (can_bind(SOCK_STREAM) && can_bind(SOCK_DGRAM)) {
            return port;
        }
    }
}

}  // namespace haligate::kit
