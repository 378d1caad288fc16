#pragma once

#include <memory>
#include <string>
#include <vector>

#include "haligate/codec/json.hpp"
#include "kit/process.hpp"
#include "net/http/fetch.hpp"

namespace haligate::kit {

/// The built program, serving on free ports from a temporary data folder.
class RunningGateway {
public:
    struct Options {
        /// TOML, laid over the lab profile unless `lab` is off.
        std::string config;
        bool lab = true;
        /// To use a folder that an import has filled.
        std::string data_folder;
        /// For --store.
        std::string store;
        /// NAME=value, beside what the test has.
        std::vector<std::string> environment;
    };

    RunningGateway() : RunningGateway(Options()) {}
    explicit RunningGateway(Options options);

    /// Ends it with this signal, and starts it again on the same data.
    void restart(int signal = SIGKILL);

    /// A member of the ready line, such as "e2" or "held".
    std::string address(std::string_view listener) const;
    const std::string& data_folder() const { return options_.data_folder; }
    Process& process() { return *process_; }

    /// These use the intake, and throw unless it acknowledges. The first returns its answer.
    json::Value open_call(std::string_view call_json) const;
    void add_location(const json::Value& call, std::string_view location_json) const;
    void release(const json::Value& call) const;

private:
    void start();
    json::Value ask_intake(const std::string& path, const net::HttpRequest& request, int expected) const;

    TemporaryFolder folder_;
    Options options_;
    std::unique_ptr<Process> process_;
    json::Value ready_;
};

}  // namespace haligate::kit
