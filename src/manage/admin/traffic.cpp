#include "manage/admin/traffic.hpp"

#include <algorithm>
#include <mutex>
#include <set>
#include <unordered_map>

#include "records/wording.hpp"
#include "support/log.hpp"

namespace haligate::manage {
namespace {

using Kind = calls::Record::Kind;

using records::name_of;

/// An index of Traffic::levels.
std::size_t level_of(const calls::FixPtr& fix, const mapping::Methods& methods) {
    if (!fix || !fix->location.has_place()) {
        return 5;
    }
    if (const std::optional<mapping::Level> level = methods.level_of(fix->location)) {
        return 2 - static_cast<std::size_t>(*level);
    }
    return fix->location.is_cell_estimate() ? 4 : 3;
}

void write_to_log(const calls::Record& record, std::string_view outcome) {
    const bool is_milestone = record.kind == Kind::opened || record.kind == Kind::released;
    const log::Level level = is_milestone ? log::Level::info : log::Level::debug;
    if (log::is_on(level)) {
        log::write(level, "call " + std::string(name_of(record.kind)),
                   {{"call", record.call ? std::string_view(record.call->id) : ""},
                    {"face", record.party.face},
                    {"peer", record.party.id},
                    {"outcome", outcome}});
    }
}

}  // namespace

/// Threads are spread over several books, so that they seldom wait for each other.
struct Traffic::Books {
    struct alignas(64) Book {
        std::mutex mutex;
        /// The topic being looked for, as one text. Kept to spare an allocation.
        std::string key;
        std::unordered_map<std::string, std::pair<const Topic*, Tally>> pages;
    };

    std::array<Book, 16> all;
    std::mutex mutex;
    std::set<Topic> topics;

    Book& own() {
        static std::atomic<std::size_t> threads = 0;
        thread_local const std::size_t turn = threads++;
        return all.at(turn % all.size());
    }

    /// Needs the book's lock.
    Tally& tally_of(Book& book, const std::string& face, std::string_view peer, std::string_view kind,
                    std::string_view outcome) {
        book.key.assign(face).append(1, '\n').append(peer).append(1, '\n').append(kind).append(outcome);
        if (const auto found = book.pages.find(book.key); found != book.pages.end()) {
            return found->second.second;
        }
        const Topic topic{face, std::string(peer), std::string(kind), std::string(outcome)};
        std::unique_lock lock(mutex);
        if (topics.size() >= most_topics && !topics.contains(topic) &&
            (peer != "other" || outcome != "other")) {
            lock.unlock();
            return tally_of(book, face, "other", kind, "other");
        }
        return (book.pages[book.key] = {&*topics.insert(topic).first, {}}).second;
    }
};

void Traffic::Tally::add(const Tally& other) {
    count += other.count;
    failures += other.failures;
    last_heard = std::max(last_heard, other.last_heard);
    std::ranges::transform(by_latency, other.by_latency, by_latency.begin(), std::plus());
    std::ranges::transform(by_level, other.by_level, by_level.begin(), std::plus());
    took += other.took;
}

Traffic::Traffic(const Live<mapping::Methods>& methods)
    : methods_(methods), books_(std::make_unique<Books>()) {}

Traffic::~Traffic() = default;

void Traffic::record(calls::Record record) {
    const std::string_view outcome = records::without_detail(record.outcome);
    count(record, outcome);
    write_to_log(record, outcome);
    if (journal_ != nullptr) {
        journal_->record(std::move(record));
    }
}

void Traffic::count(const calls::Record& record, std::string_view outcome) {
    Books::Book& book = books_->own();
    const std::scoped_lock lock(book.mutex);
    Tally& tally = books_->tally_of(book, record.party.face, record.party.id, name_of(record.kind), outcome);
    ++tally.count;
    const bool is_failure = records::has_failed(record.kind, record.outcome, record.fix != nullptr);
    tally.failures += is_failure ? 1 : 0;
    const bool shows_life = record.kind == Kind::push ? !is_failure : record.kind != Kind::note;
    if (shows_life || !record.received.empty()) {
        tally.last_heard = std::max(tally.last_heard, record.time);
    }
    if (record.kind == Kind::query) {
        ++tally.by_latency.at(std::ranges::lower_bound(bounds, record.took.count()) - bounds.begin());
        ++tally.by_level.at(level_of(record.fix, *methods_));
        tally.took += std::max(record.took, Duration::zero());
    }
}

std::map<Traffic::Topic, Traffic::Tally> Traffic::tallies() const {
    std::map<Topic, Tally> tallies;
    for (Books::Book& book : books_->all) {
        std::vector<std::pair<const Topic*, Tally>> pages;
        {
            const std::scoped_lock lock(book.mutex);
            for (const auto& [key, page] : book.pages) {
                pages.push_back(page);
            }
        }
        for (const auto& [topic, tally] : pages) {
            tallies[*topic].add(tally);
        }
    }
    return tallies;
}

}  // namespace haligate::manage
