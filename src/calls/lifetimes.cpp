#include "calls/lifetimes.hpp"

namespace haligate::calls {

void Lifetimes::set(const std::string& id, Span span) {
    Entry& entry = entries_[id];
    const bool keeps_turn = entry.turn && span.ends >= entry.span.ends;
    entry.span = span;
    if (!keeps_turn) {
        line_up(id, entry);
    }
}

void Lifetimes::remove(const std::string& id) {
    if (const Entry* entry = entries_.find(id)) {
        order_.erase(*entry->turn);
        entries_.erase(id);
    }
}

std::optional<std::string> Lifetimes::next_due(Duration uptime) const {
    if (order_.empty() || order_.begin()->first > uptime) {
        return std::nullopt;
    }
    return order_.begin()->second;
}

bool Lifetimes::postpone(const std::string& id) {
    Entry& entry = entries_[id];
    const bool is_early = (*entry.turn)->first < entry.span.ends;
    if (is_early) {
        line_up(id, entry);
    }
    return is_early;
}

void Lifetimes::line_up(const std::string& id, Entry& entry) {
    if (entry.turn) {
        order_.erase(*entry.turn);
    }
    // A new call nearly always ends last.
    entry.turn = order_.emplace_hint(order_.end(), entry.span.ends, id);
}

}  // namespace haligate::calls
