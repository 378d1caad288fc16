#include "store/local_calls.hpp"

#include <condition_variable>
#include <future>
#include <mutex>
#include <thread>
#include <unordered_map>
#include <utility>

#include "store/call_document.hpp"
#include "store/call_rows.hpp"
#include "store/home.hpp"
#include "store/leisurely_changes.hpp"
#include "store/reopening.hpp"
#include "support/clock.hpp"
#include "support/give_way.hpp"
#include "support/scheduler.hpp"

namespace haligate::store {
namespace {

using Clock = std::chrono::steady_clock;

constexpr auto retry_interval = std::chrono::seconds(1);
/// The least time between two commits that nobody waits for.
constexpr auto unhurried_interval = std::chrono::milliseconds(20);
/// Enough for the pages that one commit changes.
constexpr Access calls_access{.cache_kib = 4000};

class LocalCalls final : public calls::CallStore {
public:
    LocalCalls(const Home& home, const Schema& schema, Alarms& alarms)
        : is_aml_(&schema == &schemas::aml),
          database_(is_aml_ ? open_when_possible(home, schema) : home.open(schema, calls_access)),
          // Each has its own, or a write to one store would clear the alarm about the other.
          alarm_id_(is_aml_ ? "store.aml" : "store.calls"),
          alarms_(alarms),
          writer_([this] { write_until_stopped(); }) {}

    ~LocalCalls() override {
        {
            const std::scoped_lock lock(mutex_);
            stopping_ = true;
        }
        wake_.notify_one();
        writer_.join();
    }

    std::vector<calls::CallPtr> load() override {
        const std::scoped_lock lock(database_mutex_);
        std::vector<calls::CallPtr> loaded;
        try {
            // A full temporary folder must not stop the start.
            database_.run_script("PRAGMA temp_store = MEMORY");
            for (Rows rows = database_.query(select_live_calls(database_)); rows.next();) {
                if (calls::CallPtr call = read_stored_call(rows.text(0), rows.text(1))) {
                    loaded.push_back(std::move(call));
                }
            }
            rows_ = std::make_unique<CallRows>(database_);
        } catch (const StoreError& error) {
            if (!is_aml_) {
                throw;
            }
            alarms_.raise({.id = alarm_id_,
                           .cause = error.what(),
                           .effect = "AML messages that were waiting for their call are lost.",
                           .action = "Repair the disk, or move aml.db aside."});
        }
        return loaded;
    }

    void save(calls::CallPtr call, Done done) override {
        const std::string id = call->id;
        enqueue(id, std::move(call), std::move(done));
    }

    void erase(const std::string& id, Done done) override { enqueue(id, nullptr, std::move(done)); }

    void flush() override {
        const auto flushed = std::make_shared<std::promise<void>>();
        erase("", [flushed](bool) { flushed->set_value(); });  // no call has this id
        flushed->get_future().wait();
    }

    Duration lag() const override {
        const std::scoped_lock lock(mutex_);
        const std::optional<Clock::time_point> since = committing_since_ ? committing_since_ : waiting_since_;
        return since ? std::chrono::duration_cast<Duration>(Clock::now() - *since) : Duration();
    }

    bool save_at_leisure(const calls::CallPtr& call) override {
        const std::scoped_lock lock(mutex_);
        if (changes_.contains(call->id) || committing_.contains(call->id)) {
            return false;
        }
        if (leisurely_.add(call)) {
            wake_.notify_one();
        }
        return true;
    }

private:
    /// Each call's newest state; null for a call to erase.
    using Changes = std::unordered_map<std::string, calls::CallPtr>;

    void enqueue(const std::string& id, calls::CallPtr call, Done done) {
        std::unique_lock lock(mutex_);
        const bool is_news = changes_.empty() || (done && waiting_.empty());
        leisurely_.forget(id);
        changes_[id] = std::move(call);
        if (done) {
            if (waiting_.empty()) {
                waiting_since_ = Clock::now();
            }
            waiting_.push_back(std::move(done));
        }
        lock.unlock();
        if (is_news) {
            wake_.notify_one();
        }
    }

    bool commit(const Changes& changes) {
        try {
            const std::scoped_lock lock(database_mutex_);
            Transaction transaction(database_);
            // After a failure, only the file knows which rows it has.
            std::unique_ptr<CallRows> rows = rows_ ? std::move(rows_) : std::make_unique<CallRows>(database_);
            for (const auto& [id, call] : changes) {
                if (call) {
                    rows->put(id, write_call(*call));
                } else if (rows->erase(id) && !is_aml_) {
                    note_end(database_, id);
                }
            }
            transaction.commit();
            rows_ = std::move(rows);
        } catch (const StoreError& error) {
            alarms_.raise(
                {.id = alarm_id_,
                 .cause = error.what(),
                 .effect = "Calls are answered from memory, and a restart would lose the newest.",
                 .action = "Free space on the data disk, or repair it. Do not restart the gateway."});
            return false;
        }
        alarms_.clear(alarm_id_);
        return true;
    }

    void write_until_stopped() {
        give_way_to_answers();
        std::unique_lock lock(mutex_);
        Clock::time_point due = Clock::now();
        for (bool last_try = false; !last_try;) {
            wake_.wait(lock, [&] { return stopping_ || !changes_.empty() || !leisurely_.empty(); });
            wake_.wait_until(lock, due, [&] { return stopping_ || !waiting_.empty(); });
            last_try = stopping_;
            committing_ = std::exchange(changes_, {});
            for (const calls::CallPtr& call :
                 stopping_ ? leisurely_.take_all() : leisurely_.take_some(steady_uptime())) {
                committing_.emplace(call->id, call);
            }
            const std::vector<Done> waiting = std::exchange(waiting_, {});
            committing_since_ = std::exchange(waiting_since_, {});
            lock.unlock();
            const bool durable = committing_.empty() || commit(committing_);
            due = Clock::now() + (durable ? unhurried_interval : retry_interval);
            end_commit(durable);
            for (const Done& done : waiting) {
                run_guarded([&] { done(durable); });
            }
            lock.lock();
            committing_since_.reset();
        }
    }

    void end_commit(bool durable) {
        Changes batch;  // freed without the lock
        const std::scoped_lock lock(mutex_);
        batch.swap(committing_);
        if (!durable) {
            changes_.merge(batch);  // a newer change to the same call wins
        }
    }

    std::mutex database_mutex_;
    /// A gateway can start without those messages, but not without its live calls.
    bool is_aml_;
    Database database_;
    std::unique_ptr<CallRows> rows_;
    std::string alarm_id_;
    Alarms& alarms_;

    mutable std::mutex mutex_;
    std::condition_variable wake_;
    Changes changes_;
    LeisurelyChanges leisurely_;
    /// Only the writer changes it, so that thread reads it without the lock.
    Changes committing_;
    std::vector<Done> waiting_;
    /// When the oldest `done` came: of those that wait, and of those whose commit has begun.
    std::optional<Clock::time_point> waiting_since_;
    std::optional<Clock::time_point> committing_since_;
    bool stopping_ = false;
    std::thread writer_;
};

}  // namespace

std::unique_ptr<calls::CallStore> open_local_calls(const std::string& folder, const Schema& schema,
                                                   Alarms& alarms) {
    return std::make_unique<LocalCalls>(Home(folder), schema, alarms);
}

}  // namespace haligate::store
