#include "support/log.hpp"

#include <array>
#include <atomic>
#include <cstdio>

#include <Poco/AsyncChannel.h>
#include <Poco/Message.h>
#include <fmt/core.h>

#include "haligate/base/time.hpp"
#include "haligate/base/unicode.hpp"

namespace haligate::log {
namespace {

/// Lines beyond this are counted and dropped, so that a stalled reader cannot fill memory.
constexpr int longest_backlog = 10'000;

std::atomic<Level> lowest_level = Level::info;
std::atomic<int> backlog = 0;
std::atomic<int> lines_dropped = 0;

class StandardError : public Poco::Channel {  // NOLINT(cppcoreguidelines-virtual-class-destructor)
public:
    void log(const Poco::Message& message) override {
        std::fputs(message.getText().c_str(), stderr);
        --backlog;
    }
};

Poco::Channel& channel() {
    static Poco::AutoPtr<Poco::AsyncChannel> queued = new Poco::AsyncChannel(new StandardError);
    return *queued;
}

/// logfmt, so that a peer's text can never pass for a field or a line of ours.
void append_field(std::string& line, std::string_view key, std::string_view value) {
    const std::string clean = clean_text(value);
    const bool needs_quotes = clean.empty() || clean.find_first_of(" \"=\\") != std::string::npos;
    line.append(" ").append(key).append(needs_quotes ? "=\"" : "=");
    for (const char c : clean) {
        line.append(c == '"' || c == '\\' ? "\\" : "").append(1, c);
    }
    line += needs_quotes ? "\"" : "";
}

}  // namespace

void set_level(Level lowest) {
    lowest_level = lowest;
}

void write(Level level, std::string_view event, Fields fields) {
    static constexpr std::array names{"debug", "info", "warning", "error"};
    if (level < lowest_level) {
        return;
    }
    if (backlog >= longest_backlog) {
        ++lines_dropped;
        return;
    }
    const Time now = std::chrono::floor<Duration>(std::chrono::system_clock::now());
    std::string line =
        fmt::format("time={} level={}", format_time(now), names.at(static_cast<std::size_t>(level)));
    append_field(line, "event", event);
    for (const auto& [key, value] : fields) {
        append_field(line, key, value);
    }
    if (const int dropped = lines_dropped.exchange(0); dropped > 0) {
        append_field(line, "lines_dropped", std::to_string(dropped));
    }
    ++backlog;
    channel().log(Poco::Message("", line + '\n', Poco::Message::PRIO_INFORMATION));
}

}  // namespace haligate::log
