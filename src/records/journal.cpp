#include "records/journal.hpp"

#include <algorithm>
#include <condition_variable>
#include <mutex>
#include <thread>
#include <utility>

#include "records/entry.hpp"

namespace haligate::records {
namespace {

constexpr auto storing_interval = std::chrono::milliseconds(200);
constexpr auto purging_interval = std::chrono::minutes(10);
constexpr std::size_t most_gathered_bytes = std::size_t{64} << 20U;

class Journal final : public calls::Recorder {
public:
    Journal(std::unique_ptr<Archive> archive, Duration retention, const Scheduler& clock, Alarms& alarms)
        : archive_(std::move(archive)),
          retention_(retention),
          clock_(clock),
          alarms_(alarms),
          thread_([this] { store_until_stopped(); }) {}

    ~Journal() override {
        {
            const std::scoped_lock lock(mutex_);
            stopping_ = true;
        }
        wake_.notify_one();
        thread_.join();
    }

    void record(calls::Record record) override {
        const std::scoped_lock lock(mutex_);
        Block& block = gathering_.block;
        if (block.bytes.size() > most_gathered_bytes) {
            ++dropped_;
            return;
        }
        writer_.append(record, block.bytes);
        block.first = std::min(block.first, record.time);
        block.last = std::max(block.last, record.time);
        if (std::optional<CallSummary> summary = summary_of(record)) {
            gathering_.calls.push_back(std::move(*summary));
        }
    }

private:
    struct Batch {
        Block block;
        std::vector<CallSummary> calls;
    };

    void store_until_stopped() {
        Batch batch;
        for (bool stopping = false, is_drained = false; !stopping || !is_drained;) {
            std::size_t dropped = 0;
            {
                std::unique_lock lock(mutex_);
                stopping = wake_.wait_for(lock, storing_interval, [&] { return stopping_; });
                // A batch that failed goes first: later entries may refer to texts in it.
                is_drained = batch.block.bytes.empty();
                if (is_drained) {
                    std::swap(batch, gathering_);
                }
                dropped = std::exchange(dropped_, 0);
            }
            if (!store(batch, dropped) && stopping) {
                return;
            }
        }
    }

    bool store(Batch& batch, std::size_t dropped) {
        try {
            if (!batch.block.bytes.empty()) {
                archive_->append(batch.block, batch.calls);
                batch = {};
            }
            if (clock_.uptime() >= next_purge_ && !archive_->purge(clock_.now() - retention_)) {
                next_purge_ = clock_.uptime() + purging_interval;
            }
        } catch (const std::exception& error) {
            raise(error.what());
            return false;
        }
        if (dropped > 0) {
            raise(std::to_string(dropped) + " records came faster than they could be stored");
        } else {
            alarms_.clear("store.records");
        }
        return true;
    }

    void raise(std::string cause) {
        alarms_.raise({.id = "store.records",
                       .cause = std::move(cause),
                       .effect = "Calls are answered, but their records may be incomplete.",
                       .action = "Free space on the data disk, or repair it."});
    }

    std::unique_ptr<Archive> archive_;
    Duration retention_;
    const Scheduler& clock_;
    Alarms& alarms_;
    Duration next_purge_{};

    std::mutex mutex_;
    std::condition_variable wake_;
    EntryWriter writer_;
    Batch gathering_;
    std::size_t dropped_ = 0;
    bool stopping_ = false;
    std::thread thread_;
};

}  // namespace

std::shared_ptr<calls::Recorder> start_journal(std::unique_ptr<Archive> archive, Duration retention,
                                               const Scheduler& clock, Alarms& alarms) {
    return std::make_shared<Journal>(std::move(archive), retention, clock, alarms);
}

}  // namespace haligate::records
