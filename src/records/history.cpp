#include "records/history.hpp"

#include <algorithm>
#include <deque>
#include <map>
#include <unordered_map>

namespace haligate::records {
namespace {

using Kind = calls::Record::Kind;

/// A handset's message can come before its call.
constexpr Duration forerunners = std::chrono::minutes(1);
/// The last answers and notifications of a call come a little after its release.
constexpr Duration stragglers = std::chrono::minutes(1);
/// A report that cannot be delivered is recorded when it is given up.
constexpr Duration retries = std::chrono::minutes(10);

Time end_of(const CallSummary& call) {
    return std::max(call.started, call.ended.value_or(call.started + longest_call));
}

bool is_opening(const Entry& entry) {
    return entry.kind == Kind::opened;
}

bool became_latest(const Entry& entry) {
    return entry.fix && (entry.detail("latest") == "true" || entry.outcome == "forwarded");
}

template <typename Test>
const Entry* last_of(const std::vector<Entry>& entries, Test test) {
    const auto found = std::find_if(entries.rbegin(), entries.rend(), test);
    return found == entries.rend() ? nullptr : &*found;
}

Entry entry_of(View view) {
    return {.time = view.time,
            .call_id = std::move(view.call_id),
            .party = std::move(view.by),
            .outcome = std::string(viewed_note)};
}

/// Gathers the entries of the calls of a period, and hands each call over once no more of it can come.
class Gatherer {
public:
    Gatherer(Archive& archive, CallFilter period, Time end, std::function<void(const History&)> visit)
        : archive_(archive), period_(std::move(period)), visit_(std::move(visit)) {
        Time latest = Time::min();
        for (const auto& [first, last] : archive.long_blocks(period_.from, end)) {
            waits_[first] = latest = std::max(latest, last);
        }
    }

    void take(std::string_view block) {
        // By each block's own time, so that one wrong clock does not end every call after it.
        now_ = Time::min();
        for (Entry& entry : reader_.read(block)) {
            now_ = std::max(now_, entry.time);
            open_.at(entry.call_id)->history.entries.push_back(std::move(entry));
        }
        finish_before(now_);
    }

    void finish_before(Time time) {
        for (; !due_.empty() && due_.begin()->first < time; due_.erase(due_.begin())) {
            reader_.forget(due_.begin()->second);
            std::optional<Gathered> call = std::move(open_.extract(due_.begin()->second).mapped());
            if (call && !call->is_straggler()) {
                handed_until_ = std::max(handed_until_, due_.begin()->first);
                std::ranges::stable_sort(call->history.entries, {}, &Entry::time);
                visit_(call->history);
            }
        }
    }

private:
    struct Gathered {
        History history;
        bool may_have_been_handed = false;

        /// The lack of a beginning is not enough, for a gateway that is killed loses its last records.
        bool is_straggler() const {
            return may_have_been_handed && std::ranges::none_of(history.entries, is_opening) &&
                   !history.is_forwarded();
        }
    };

    Time due_of(const CallSummary& call) const {
        const Time end = end_of(call) + stragglers;
        const auto later = waits_.upper_bound(end);
        return later == waits_.begin() ? end : std::max(end, std::prev(later)->second);
    }

    bool wants(std::string_view id) {
        if (id.empty()) {
            return false;
        }
        const auto [found, is_new] = open_.try_emplace(std::string(id));
        if (is_new) {
            std::optional<CallSummary> call = archive_.call(found->first);
            now_ = std::max(now_, call ? call->started : now_);
            const Time due = call ? due_of(*call) : now_;
            due_.emplace(due, found->first);
            if (call && period_.matches(*call)) {
                found->second = Gathered{{std::move(*call)}, due <= handed_until_};
            }
        }
        return found->second.has_value();
    }

    Archive& archive_;
    CallFilter period_;
    std::function<void(const History&)> visit_;
    EntryReader reader_{[this](std::string_view id) { return wants(id); }, false};
    /// Nothing for a call that is not wanted.
    std::unordered_map<std::string, std::optional<Gathered>> open_;
    std::multimap<Time, std::string> due_;
    /// From each time at which a long block begins, when the last of those begun so far ends.
    std::map<Time, Time> waits_;
    Time handed_until_ = Time::min();
    Time now_;
};

}  // namespace

bool History::is_forwarded() const {
    return last_of(entries, [](const Entry& entry) { return entry.outcome == "forwarded"; }) != nullptr;
}

const Entry* History::last_placed() const {
    return last_of(
        entries, [](const Entry& entry) { return became_latest(entry) && entry.fix->location.has_place(); });
}

calls::FixPtr History::latest() const {
    const Entry* placed = last_placed();
    if (placed == nullptr) {
        return nullptr;
    }
    calls::Fix fix = *placed->fix;
    const Entry* measured = last_of(
        entries, [](const Entry& entry) { return became_latest(entry) && entry.fix->location.pressure; });
    if (measured != nullptr && measured > placed) {
        fix.location.pressure = measured->fix->location.pressure;
    }
    return std::make_shared<const calls::Fix>(std::move(fix));
}

const Entry* History::last_routed() const {
    return last_of(entries, [](const Entry& entry) { return !entry.detail("basis").empty(); });
}

std::optional<History> read_history(Archive& archive, const std::string& call_id, std::size_t most) {
    std::optional<CallSummary> call = archive.call(call_id);
    if (!call) {
        return std::nullopt;
    }
    History history{std::move(*call)};
    std::deque<Entry> last;
    EntryReader reader([&](std::string_view id) { return id == call_id; }, true);
    const auto take = [&](std::string_view block) {
        for (Entry& entry : reader.read(block)) {
            if (history.entries.size() < most / 2) {
                history.entries.push_back(std::move(entry));
                continue;
            }
            last.push_back(std::move(entry));
            if (history.entries.size() + last.size() > most) {
                last.pop_front();
                ++history.omitted;
            }
        }
    };
    archive.read_blocks(history.call.started - forerunners, end_of(history.call) + retries, call_id, take);
    std::ranges::move(last, std::back_inserter(history.entries));
    for (View& view : archive.views(call_id)) {
        history.entries.push_back(entry_of(std::move(view)));
    }
    std::ranges::stable_sort(history.entries, {}, &Entry::time);
    return history;
}

std::vector<Entry> read_unmatched(Archive& archive, Time from, Time to, std::size_t most) {
    const auto is_in_period = [&](const auto& one) { return one.time >= from && one.time < to; };
    std::deque<Entry> found;
    EntryReader reader([](std::string_view id) { return id.empty(); }, true);
    archive.read_blocks(from, to, "", [&](std::string_view block) {
        for (Entry& entry : reader.read(block)) {
            if (is_in_period(entry)) {
                found.push_front(std::move(entry));
            }
            found.resize(std::min(found.size(), most));
        }
    });
    std::vector<Entry> entries(std::move_iterator(found.begin()), std::move_iterator(found.end()));
    for (View& view : archive.views("")) {
        if (is_in_period(view)) {
            entries.push_back(entry_of(std::move(view)));
        }
    }
    std::ranges::stable_sort(entries, std::greater(), &Entry::time);
    return entries;
}

void read_calls(Archive& archive, CallFilter filter, const std::function<void(const CallSummary&)>& visit) {
    constexpr std::size_t page_size = 1000;
    for (std::size_t left = filter.limit; left > 0; left -= filter.limit) {
        filter.limit = std::min(left, page_size);
        const std::vector<CallSummary> page = archive.calls(filter);
        std::ranges::for_each(page, visit);
        if (page.size() < filter.limit) {
            return;
        }
        filter.to = page.back().started;
        filter.before_id = page.back().id;
    }
}

void read_histories(Archive& archive, Time from, Time to, const std::function<void(const History&)>& visit) {
    const CallFilter period{.from = from, .to = to, .limit = SIZE_MAX};
    Time last_end = Time::min();
    read_calls(archive, period,
               [&](const CallSummary& call) { last_end = std::max(last_end, end_of(call)); });
    if (last_end == Time::min()) {
        return;
    }
    Gatherer gatherer(archive, period, last_end + stragglers, visit);
    archive.read_blocks(from, last_end + stragglers, "",
                        [&](std::string_view block) { gatherer.take(block); });
    gatherer.finish_before(Time::max());
}

}  // namespace haligate::records
