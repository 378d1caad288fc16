#pragma once

#include <cstdint>
#include <initializer_list>
#include <map>
#include <string>
#include <string_view>
#include <utility>

/// One line for each event on standard error, written by a thread of its own so that no answer waits for it.
/// Name a call by its id: subscriber identities and locations never go in a log.
namespace haligate::log {

enum class Level { debug, info, warning, error };

using Fields = std::initializer_list<std::pair<std::string_view, std::string_view>>;

void set_level(Level lowest);
bool is_on(Level level);
void write(Level level, std::string_view event, Fields fields);
/// How many lines have been lost because nothing read them.
std::uint64_t lines_dropped();
/// How often each warning or error has happened, by its event, whether or not it was written.
std::map<std::string, std::uint64_t, std::less<>> complaints();

using Listener = void (*)(Level level, std::string_view event, Fields fields);
/// From now on events go to `listener`, on the thread that has them, and not to the log. Null ends that.
void divert(Listener listener);

inline void debug(std::string_view event, Fields fields = {}) {
    write(Level::debug, event, fields);
}

inline void info(std::string_view event, Fields fields = {}) {
    write(Level::info, event, fields);
}

inline void warning(std::string_view event, Fields fields = {}) {
    write(Level::warning, event, fields);
}

inline void error(std::string_view event, Fields fields = {}) {
    write(Level::error, event, fields);
}

}  // namespace haligate::log
