#include "calls/lifetimes.hpp"

namespace haligate::calls {

void Lifetimes::set(const std::string& id, Span span) {
    const auto [entry, is_new] = entries_.try_emplace(id);
    if (!is_new) {
        order_.erase(entry->second.place);
    }
    // The call that was renewed last nearly always ends last.
    entry->second = {span, order_.emplace_hint(order_.end(), span.ends, &entry->first)};
}

void Lifetimes::remove(const std::string& id) {
    if (const auto entry = entries_.find(id); entry != entries_.end()) {
        order_.erase(entry->second.place);
        entries_.erase(entry);
    }
}

std::optional<std::string> Lifetimes::overdue(Duration uptime) const {
    if (order_.empty() || order_.begin()->first > uptime) {
        return std::nullopt;
    }
    return *order_.begin()->second;
}

}  // namespace haligate::calls
