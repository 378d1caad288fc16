#include "calls/lifetimes.hpp"

namespace haligate::calls {

void Lifetimes::set(const std::string& id, Span span) {
    const auto entry = spans_.try_emplace(id, span).first;
    order_.erase({entry->second.ends, &entry->first});
    entry->second = span;
    order_.emplace(span.ends, &entry->first);
}

void Lifetimes::remove(const std::string& id) {
    if (const auto entry = spans_.find(id); entry != spans_.end()) {
        order_.erase({entry->second.ends, &entry->first});
        spans_.erase(entry);
    }
}

std::optional<std::string> Lifetimes::overdue(Duration uptime) const {
    if (order_.empty() || order_.begin()->first > uptime) {
        return std::nullopt;
    }
    return *order_.begin()->second;
}

}  // namespace haligate::calls
