#include "kit/running_gateway.hpp"

#include <fmt/core.h>

#include "kit/paths.hpp"

namespace haligate::kit {

RunningGateway::RunningGateway(Options options) : options_(std::move(options)) {
    if (options_.data_folder.empty()) {
        options_.data_folder = folder_.path() + "/data";
    }
    start();
}

void RunningGateway::start() {
    std::vector<std::string> command{program(),
                                     "serve",
                                     "--any-ports",
                                     "--data",
                                     options_.data_folder,
                                     "--config",
                                     folder_.write("haligate.toml", options_.config)};
    if (options_.lab) {
        command.emplace_back("--lab");
    }
    if (!options_.store.empty()) {
        command.insert(command.end(), {"--store", options_.store});
    }
    if (!options_.environment.empty()) {
        command.insert(command.begin(), options_.environment.begin(), options_.environment.end());
        command.insert(command.begin(), "env");
    }
    process_ = std::make_unique<Process>(command);
    process_->await_output("\"}\n");
    ready_ = json::parse(process_->out());
}

void RunningGateway::restart(int signal) {
    process_->stop(signal);
    start();
}

std::string RunningGateway::address(std::string_view listener) const {
    if (ready_[listener].is_null()) {
        throw std::runtime_error(fmt::format("the ready line has no {}: {}", listener, json::write(ready_)));
    }
    return ready_[listener].text();
}

json::Value RunningGateway::ask_intake(const std::string& path, const net::HttpRequest& request,
                                       int expected) const {
    const net::HttpResponse response = net::fetch(address("intake") + "/v1/calls" + path, request);
    if (response.status != expected) {
        throw std::runtime_error(fmt::format("the intake answered {}: {}", response.status, response.body));
    }
    return response.body.empty() ? json::Value() : json::parse(response.body);
}

json::Value RunningGateway::open_call(std::string_view call_json) const {
    return ask_intake("", net::post("application/json", std::string(call_json)), 201);
}

void RunningGateway::add_location(const json::Value& call, std::string_view location_json) const {
    ask_intake("/" + call["id"].text() + "/locations",
               net::post("application/json", std::string(location_json)), 201);
}

void RunningGateway::release(const json::Value& call) const {
    ask_intake("/" + call["id"].text(), {.method = "DELETE"}, 204);
}

}  // namespace haligate::kit
