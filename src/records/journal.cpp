#include "records/journal.hpp"

#include <algorithm>
#include <atomic>
#include <condition_variable>
#include <deque>
#include <mutex>
#include <thread>
#include <utility>

#include "base/counts.hpp"
#include "records/entry.hpp"
#include "records/retention.hpp"
#include "support/give_way.hpp"

namespace haligate::records {
namespace {

using Clock = std::chrono::steady_clock;

constexpr auto storing_interval = std::chrono::milliseconds(200);
constexpr auto purging_interval = std::chrono::minutes(10);
constexpr std::size_t most_gathered_bytes = std::size_t{64} << 20U;
/// Until this much is waiting, answers have most of a core that they share with the records.
constexpr std::size_t unhurried_bytes = std::size_t{16} << 20U;
/// Small enough to stay in the processor's cache, and for compressing it to hold up no answer on that core.
/// During a long commit further ones are begun, because moving one that had outgrown its room would too.
constexpr std::size_t section_size = std::size_t{128} << 10U;
/// Beyond that, for the entry that fills it.
constexpr std::size_t spare_room = std::size_t{8} << 10U;
/// In a surge, a block of this size is stored without waiting for the interval, for the same reason.
constexpr std::size_t block_size = std::size_t{128} << 10U;
/// Each summary changes pages far apart, which a surge's can share if they are stored together.
constexpr std::size_t summaries_of_a_surge = 500;
constexpr auto summarising_interval = std::chrono::seconds(1);

class ArchivingJournal final : public Journal {
public:
    ArchivingJournal(std::unique_ptr<Archive> archive, Duration retention, const Scheduler& clock,
                     Alarms& alarms)
        : archive_(std::move(archive)),
          retention_(retention, clock),
          clock_(clock),
          alarms_(alarms),
          thread_([this] { store_until_stopped(); }) {}

    ~ArchivingJournal() override {
        {
            const std::scoped_lock lock(mutex_);
            stopping_ = true;
        }
        wake_.notify_one();
        thread_.join();
    }

    void record(calls::Record record) override {
        std::unique_lock lock(mutex_);
        if (full_size_ > most_gathered_bytes) {
            ++dropped_;
            return;
        }
        writer_.append(record, gathering_.section);
        gathering_.first = std::min(gathering_.first, record.time);
        gathering_.last = std::max(gathering_.last, record.time);
        const bool is_repeat =
            record.call && record.kind < calls::Record::Kind::released && !writer_.is_new(*record.call);
        if (std::optional<CallSummary> summary = is_repeat ? std::nullopt : summary_of(record)) {
            gathering_.calls.push_back(std::move(*summary));
        }
        if (gathering_.section.entries.size() >= section_size) {
            end_section();
            lock.unlock();
            wake_.notify_one();
        }
    }

    std::size_t backlog() const override {
        const std::scoped_lock lock(mutex_);
        return gathering_.section.entries.size() + full_size_ + sealed_size_;
    }

    std::uint64_t dropped() const override { return dropped_; }

private:
    struct Gathering {
        Section section;
        Time first = Time::max();
        Time last = Time::min();
        std::deque<CallSummary> calls;
    };

    /// Under the lock.
    void end_section() {
        if (!gathering_.section.entries.empty()) {
            full_size_ += gathering_.section.entries.size();
            full_.push_back(std::exchange(gathering_, {}));
            gathering_.section.entries.reserve(section_size + spare_room);
        }
    }

    void store_until_stopped() {
        for (Clock::time_point due = Clock::now() + storing_interval;;) {
            std::unique_lock lock(mutex_);
            const bool has_room = sealed_size_ <= most_gathered_bytes;
            wake_.wait_until(lock, due, [&] { return stopping_ || (has_room && !full_.empty()); });
            const bool stopping = stopping_;
            const bool is_due = stopping || Clock::now() >= due;
            const bool is_behind = full_size_ + sealed_size_ > unhurried_bytes;
            std::deque<Gathering> taken;
            if (has_room || stopping) {
                if (is_due) {
                    end_section();
                }
                taken.swap(full_);
                full_size_ = 0;
            }
            lock.unlock();
            give_way_to_answers(is_behind || stopping ? Share::equal : Share::small);
            const bool was_full = block_.bytes.size() >= block_size;
            for (; !taken.empty(); taken.pop_front(), offer_core()) {
                add_to_block(taken.front());
            }
            if (is_due || (!was_full && block_.bytes.size() >= block_size)) {
                store(stopping || calls_.size() < summaries_of_a_surge || Clock::now() >= summaries_due_);
                due = Clock::now() + storing_interval;
            }
            if (stopping) {
                return;
            }
        }
    }

    void add_to_block(Gathering& taken) {
        seal(taken.section, block_.bytes);
        block_.first = std::min(block_.first, taken.first);
        block_.last = std::max(block_.last, taken.last);
        std::ranges::move(taken.calls, std::back_inserter(calls_));
        sealed_size_ = block_.bytes.size() + calls_.size() * sizeof(CallSummary);
    }

    /// A block that fails is kept and added to: later entries may refer to texts in it.
    void store(bool summarises) {
        try {
            if (!block_.bytes.empty() || (summarises && !calls_.empty())) {
                // Blocks are read in order of this, and one of slow answers must not pass those it refers to.
                block_.last = std::max(block_.last, clock_.now());
                const std::deque<CallSummary> none;
                archive_->append(block_, summarises ? calls_ : none);
                block_ = {};
                if (summarises) {
                    for (; !calls_.empty(); offer_core()) {
                        calls_.pop_back();
                    }
                    summaries_due_ = Clock::now() + summarising_interval;
                }
                sealed_size_ = calls_.size() * sizeof(CallSummary);
            }
            if (clock_.uptime() >= next_purge_ && !archive_->purge(retention_.cutoff())) {
                next_purge_ = clock_.uptime() + purging_interval;
            }
        } catch (const std::exception& error) {
            raise(error.what());
            return;
        }
        const std::uint64_t ever = dropped_;
        if (const std::uint64_t lately = ever - std::exchange(drops_told_, ever); lately > 0) {
            raise(counted(lately, "record came faster than it", "records came faster than they") +
                  " could be stored");
        } else {
            alarms_.clear("store.records");
        }
    }

    void raise(std::string cause) {
        alarms_.raise({.id = "store.records",
                       .cause = std::move(cause),
                       .effect = "Calls are answered, but their records may be incomplete.",
                       .action = "Free space on the data disk, repair it, or bring the database back."});
    }

    std::unique_ptr<Archive> archive_;
    Retention retention_;
    const Scheduler& clock_;
    Alarms& alarms_;

    // These are the thread's own.
    Duration next_purge_{};
    Block block_;
    std::deque<CallSummary> calls_;
    Clock::time_point summaries_due_;
    std::uint64_t drops_told_ = 0;

    std::atomic<std::size_t> sealed_size_ = 0;
    std::atomic<std::uint64_t> dropped_ = 0;
    mutable std::mutex mutex_;
    std::condition_variable wake_;
    EntryWriter writer_;
    Gathering gathering_;
    std::deque<Gathering> full_;
    std::size_t full_size_ = 0;
    bool stopping_ = false;
    std::thread thread_;
};

}  // namespace

std::shared_ptr<Journal> start_journal(std::unique_ptr<Archive> archive, Duration retention,
                                       const Scheduler& clock, Alarms& alarms) {
    return std::make_shared<ArchivingJournal>(std::move(archive), retention, clock, alarms);
}

}  // namespace haligate::records
