#include "records/history.hpp"

#include <algorithm>
#include <deque>
#include <unordered_map>

namespace haligate::records {
namespace {

constexpr Duration longest_call = std::chrono::hours(24);
/// The last answers and notifications of a call come a little after its release.
constexpr Duration stragglers = std::chrono::minutes(1);

void sort_by_time(History& history) {
    std::ranges::stable_sort(history.entries, {}, &Entry::time);
}

}  // namespace

std::optional<History> read_history(Archive& archive, const std::string& call_id) {
    std::optional<CallSummary> call = archive.call(call_id);
    if (!call) {
        return std::nullopt;
    }
    History history{std::move(*call)};
    EntryReader reader([&](std::string_view id) { return id == call_id; }, true);
    // To the present, because a note may be added long after the call, as when someone views it.
    archive.read_blocks(history.call.started - longest_call, Time::max(), call_id,
                        [&](std::string_view block) {
                            std::ranges::move(reader.read(block), std::back_inserter(history.entries));
                        });
    sort_by_time(history);
    return history;
}

void read_histories(Archive& archive, Time from, Time to, const std::function<void(const History&)>& visit) {
    EntryReader reader([](std::string_view id) { return !id.empty(); }, false);
    std::unordered_map<std::string, std::vector<Entry>> open;
    std::deque<std::pair<Time, std::string>> released;
    const auto finish = [&](const std::string& id) {
        auto entries = open.extract(id);
        reader.forget(id);
        const auto is_opening = [](const Entry& entry) { return entry.kind == calls::Record::Kind::opened; };
        std::optional<CallSummary> call =
            entries && std::ranges::any_of(entries.mapped(), is_opening) ? archive.call(id) : std::nullopt;
        if (call && call->started >= from && call->started < to) {
            History history{std::move(*call), std::move(entries.mapped())};
            sort_by_time(history);
            visit(history);
        }
    };
    archive.read_blocks(from, std::min(to, Time::max() - longest_call) + longest_call, "",
                        [&](std::string_view block) {
                            for (Entry& entry : reader.read(block)) {
                                for (; !released.empty() && released.front().first + stragglers < entry.time;
                                     released.pop_front()) {
                                    finish(released.front().second);
                                }
                                if (entry.kind == calls::Record::Kind::released) {
                                    released.emplace_back(entry.time, entry.call_id);
                                }
                                open[entry.call_id].push_back(std::move(entry));
                            }
                        });
    while (!open.empty()) {
        finish(std::string(open.begin()->first));
    }
}

}  // namespace haligate::records
