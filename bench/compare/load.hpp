#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "report.hpp"
#include "stalls.hpp"

namespace haligate::bench {

/// How numbered requests and their answers travel on one connection.
class Dialogue {
public:
    using Answered = std::function<void(std::uint64_t number, std::string_view answer)>;

    virtual ~Dialogue() = default;
    virtual void ask(std::uint64_t number, const std::string& request) = 0;
    /// Takes bytes as they came.
    virtual void hear(std::string_view bytes, const Answered& answered) = 0;
    /// What is ready to be sent.
    virtual std::string take_output() { return std::move(output_); }

protected:
    std::string output_;
};

/// Requests and answers are whole HTTP/1.1 messages.
std::unique_ptr<Dialogue> http1_dialogue();
/// A request is a path to GET, and an answer is a body.
std::unique_ptr<Dialogue> http2_dialogue();
/// Both are TCAP packages, whose transaction id is the request's number.
std::unique_ptr<Dialogue> e2_dialogue();

struct Workload {
    /// "127.0.0.1:port", or an http URL of that.
    std::string address;
    std::function<std::unique_ptr<Dialogue>()> dialogue;
    std::function<std::string(std::uint64_t number)> request;
    std::function<bool(std::uint64_t number, std::string_view answer)> is_right;
    std::size_t connections = 1;
    /// How many requests overlap on each connection.
    std::size_t depth = 1;
};

/// Open connections to one server. A wrong answer, or a missing one, throws.
class Load {
public:
    Load(Workload workload, const kit::Process& server);
    ~Load();

    /// Each answer makes room for the next request, until the time or the count is reached.
    Tally flat_out(double seconds, std::uint64_t most = UINT64_MAX);
    Tally exactly(std::uint64_t count);
    /// Requests fall due at a fixed rate, whatever the server does. Each waits from when it was due, so that
    /// a pause counts against every request that it held up.
    std::vector<Wait> paced(double rate, double seconds);

    /// Of the last answer.
    std::size_t answer_size() const;

private:
    class Connections;
    std::unique_ptr<Connections> connections_;
    const kit::Process& server_;
};

}  // namespace haligate::bench
