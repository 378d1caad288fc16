#include "support/log.hpp"

#include <algorithm>
#include <array>
#include <atomic>
#include <condition_variable>
#include <cstdlib>
#include <mutex>
#include <thread>
#include <utility>

#include <fmt/core.h>
#include <unistd.h>

#include "haligate/base/time.hpp"
#include "haligate/base/unicode.hpp"
#include "support/clock.hpp"

namespace haligate::log {
namespace {

/// Lines beyond this are counted and dropped, so that a stalled reader cannot fill memory.
constexpr int longest_backlog = 10'000;

std::atomic<Level> lowest_level = Level::info;
std::atomic<Listener> diverted_to = nullptr;
std::atomic<std::uint64_t> dropped = 0;

/// Writes all the lines that have gathered at once. A reader that has stalled holds up neither an answer
/// nor the program's exit, which is why the writer is never destroyed and its thread never joined.
class Writer {
public:
    static Writer& instance() {
        static Writer& only = *new Writer;
        return only;
    }

    void add(std::string line) {
        const std::scoped_lock lock(mutex_);
        if (backlog_ >= longest_backlog) {
            ++dropped;
            return;
        }
        if (const std::uint64_t untold = dropped - std::exchange(told_, dropped); untold > 0) {
            line += fmt::format(" lines_dropped={}", untold);
        }
        lines_.append(line).append("\n");
        if (++backlog_ == 1) {
            changed_.notify_all();
        }
    }

private:
    Writer() {
        std::thread([this] { run(); }).detach();
        std::ignore = std::atexit([] { instance().finish(); });
    }

    [[noreturn]] void run() {
        std::unique_lock lock(mutex_);
        while (true) {
            changed_.wait(lock, [this] { return backlog_ > 0; });
            const std::string batch = std::exchange(lines_, {});
            const int count = backlog_;
            lock.unlock();
            put(batch);
            // While this thread rests, a busy gateway adds lines without having to wake it for each.
            std::this_thread::sleep_for(Duration(10));
            lock.lock();
            backlog_ -= count;
            changed_.notify_all();
        }
    }

    static void put(std::string_view rest) {
        while (!rest.empty()) {
            const ssize_t written = ::write(STDERR_FILENO, rest.data(), rest.size());
            if (written >= 0) {
                rest.remove_prefix(static_cast<std::size_t>(written));
            } else if (errno == EAGAIN || errno == EINTR) {
                std::this_thread::sleep_for(Duration(10));
            } else {
                dropped += static_cast<std::uint64_t>(std::ranges::count(rest, '\n'));
                return;
            }
        }
    }

    void finish() {
        std::unique_lock lock(mutex_);
        changed_.wait_for(lock, std::chrono::seconds(1), [this] { return backlog_ == 0; });
    }

    std::mutex mutex_;
    std::condition_variable changed_;
    std::string lines_;
    /// Those of lines_, and those being written.
    int backlog_ = 0;
    std::uint64_t told_ = 0;
};

/// Events are fixed phrases, so there are few of them.
struct Complaints {
    std::mutex mutex;
    std::map<std::string, std::uint64_t, std::less<>> counts;

    static Complaints& instance() {
        static Complaints only;
        return only;
    }
};

void count_complaint(std::string_view event) {
    auto& [mutex, counts] = Complaints::instance();
    const std::scoped_lock lock(mutex);
    const auto found = counts.find(event);
    ++(found != counts.end() ? found : counts.emplace(event, 0).first)->second;
}

/// An explanation may quote a peer's message, and a number that long may be a caller's.
void mask_long_numbers(std::string& text) {
    constexpr std::size_t shortest_identity = 8;
    constexpr const char* digits = "0123456789";
    for (std::size_t start = text.find_first_of(digits); start != std::string::npos;) {
        const std::size_t end = std::min(text.find_first_not_of(digits, start), text.size());
        if (end - start >= shortest_identity) {
            text.replace(start, end - start, end - start, '#');
        }
        start = text.find_first_of(digits, end);
    }
}

/// logfmt, so that a peer's text can never pass for a field or a line of ours.
void append_field(std::string& line, std::string_view key, std::string_view value) {
    std::string clean = clean_text(value);
    if (key == "cause" || key == "reason" || key == "given") {
        mask_long_numbers(clean);
    }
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

void divert(Listener listener) {
    diverted_to = listener;
}

bool is_on(Level level) {
    return level >= lowest_level;
}

std::uint64_t lines_dropped() {
    return dropped;
}

std::map<std::string, std::uint64_t, std::less<>> complaints() {
    const std::scoped_lock lock(Complaints::instance().mutex);
    return Complaints::instance().counts;
}

void write(Level level, std::string_view event, Fields fields) {
    static constexpr std::array names{"debug", "info", "warning", "error"};
    if (level >= Level::warning) {
        count_complaint(event);
    }
    if (!is_on(level)) {
        return;
    }
    if (const Listener listener = diverted_to) {
        listener(level, event, fields);
        return;
    }
    const Time now = present_time();
    std::string line =
        fmt::format("time={} level={}", format_time(now), names.at(static_cast<std::size_t>(level)));
    append_field(line, "event", event);
    for (const auto& [key, value] : fields) {
        append_field(line, key, value);
    }
    Writer::instance().add(std::move(line));
}

}  // namespace haligate::log
