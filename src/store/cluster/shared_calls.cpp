#include "store/cluster/shared_calls.hpp"

#include <algorithm>
#include <condition_variable>
#include <future>
#include <thread>

#include <fmt/core.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "calls/cluster.hpp"
#include "haligate/base/error.hpp"
#include "store/cluster/backlog.hpp"
#include "store/cluster/call_log.hpp"
#include "store/cluster/errands.hpp"
#include "store/cluster/roster.hpp"
#include "support/log.hpp"

namespace haligate::store {
namespace {

using namespace std::chrono_literals;
using Clock = std::chrono::steady_clock;

constexpr Duration heartbeat = 250ms;
constexpr Duration minding_interval = 100ms;
constexpr Duration longest_start = 3s;
/// The server ends a silent node's session after 10 s.
constexpr Duration longest_lingering = 12s;

/// A node that hangs during its turn must not keep the others from writing.
constexpr std::string_view session_settings = R"(
    SELECT set_config(name, value, false) FROM pg_settings JOIN (VALUES
        ('idle_in_transaction_session_timeout', '2s'), ('idle_session_timeout', '10s')) AS given (name, value)
    USING (name))";

/// One thread exchanges changes with the database, and may block for seconds when that fails. Another keeps
/// every deadline meanwhile.
class PostgresCalls final : public calls::CallStore, public calls::Cluster {
public:
    PostgresCalls(const Home& home, Alarms& alarms)
        : alarms_(alarms),
          database_(home.open(schemas::calls, {.patience = 5s, .reconnects = false})),
          backlog_(home.folder(), alarms),
          roster_(database_, this_node(home.folder()), alarms),
          errands_(roster_.name(), [this] { wake(); }),
          minder_([this] { mind_deadlines(); }) {}

    ~PostgresCalls() override {
        stop();
        signal([this] { is_closing_ = true; });
        minder_.join();
        backlog_.set_aside();
        close(wake_fd_);
    }

    std::vector<calls::CallPtr> load() override { return backlog_.recover(); }

    void save(calls::CallPtr call, Done done) override {
        backlog_.add(call->id, call);
        await(std::move(done));
    }

    void erase(const std::string& id, Done done) override {
        backlog_.add(id, nullptr);
        await(std::move(done));
    }

    void flush() override {
        const auto flushed = std::make_shared<std::promise<void>>();
        await([flushed](bool) { flushed->set_value(); });
        flushed->get_future().wait();
    }

    Duration lag() const override { return backlog_.lag(); }
    std::vector<Node> nodes() const override { return roster_.nodes(); }
    bool has_unsent(const std::string& id) const override { return backlog_.has(id); }
    bool may_lend(std::string_view esrk) const override { return roster_.may_lend(esrk); }

    void answer(std::string topic, Handler handler) override {
        errands_.answer(std::move(topic), std::move(handler));
    }

    void ask(std::string topic, std::string question, Duration limit, Reply done) override {
        errands_.ask(roster_.present(), topic, question, limit, std::move(done));
    }

    void replicate_to(Replica replica) override {
        log_.emplace(database_, std::move(replica), [this](const std::string& id) { erase(id, {}); });
        try {
            database_.connect();
            refuse_twin();
            catch_up();
        } catch (const Unreachable& error) {
            lose_touch(error);
        }
    }

    calls::Cluster* cluster() override { return this; }

    void start() override {
        exchanger_ = std::thread([this] { exchange_until_stopped(); });
        std::unique_lock lock(mutex_);
        changed_.wait_for(lock, longest_start, [this] { return has_settled_.load(); });
    }

    void stop() override {
        if (exchanger_.joinable()) {
            signal([this] { is_stopping_ = true; });
            wake();
            exchanger_.join();
        }
        backlog_.failed();
        roster_.lose_touch();
        errands_.chase({});
    }

private:
    void wake() const { eventfd_write(wake_fd_, 1); }

    void signal(const Task& change) {
        {
            const std::scoped_lock lock(mutex_);
            change();
        }
        changed_.notify_all();
    }

    void await(Done done) {
        if (backlog_.await(std::move(done))) {
            signal([this] { has_work_for_spool_ = true; });
        }
        wake();
    }

    void mind_deadlines() {
        for (std::unique_lock lock(mutex_); !is_closing_; lock.lock()) {
            changed_.wait_for(lock, minding_interval, [this] { return is_closing_ || has_work_for_spool_; });
            has_work_for_spool_ = false;
            lock.unlock();
            backlog_.set_aside();
            errands_.chase(roster_.present());
        }
    }

    /// Two nodes of one name would lend the same ESRKs.
    void refuse_twin() {
        const auto is_twin = [&](const NodeRow& row) {
            return row.name == roster_.name() && row.is_connected;
        };
        for (const auto limit = Clock::now() + longest_lingering;
             std::ranges::any_of(read_nodes(database_), is_twin);
             std::this_thread::sleep_for(minding_interval)) {
            if (Clock::now() > limit) {
                throw BadInput(
                    fmt::format("another node is running as {}; if this data folder is a copy of that "
                                "one's, delete the file named node in it",
                                roster_.name()));
            }
        }
    }

    void catch_up() {
        const auto is_unsent = [this](const std::string& id) { return backlog_.has(id); };
        backlog_.resend([&] { return log_->compare(is_unsent); });
    }

    void exchange_until_stopped() {
        while (!is_stopping_) {
            Duration pause = heartbeat;
            try {
                exchange();
            } catch (const Unreachable& error) {
                lose_touch(error);
            } catch (const std::exception& error) {
                lose_touch(error);
                pause = 1s;
            }
            std::unique_lock lock(mutex_);
            has_settled_ = true;
            changed_.notify_all();
            changed_.wait_for(lock, pause, [this] { return is_stopping_.load(); });
        }
    }

    void lose_touch(const std::exception& error) {
        roster_.lose_touch();
        backlog_.failed();
        signal([this] { has_work_for_spool_ = true; });
        alarms_.raise(
            {"store.calls", error.what(),
             "This node answers for the calls that it has seen, and keeps new ones on its own disk. It "
             "and the other nodes do not see each other's changes.",
             "Bring the database back, or promote its standby. The nodes catch up by themselves."});
    }

    /// From connecting until stop().
    void exchange() {
        database_.connect();
        database_.run("LISTEN haligate_calls");
        catch_up();
        database_.run(session_settings);
        push(Purpose::join);
        alarms_.clear("store.calls");
        log::info("in step with the shared store", {{"node", roster_.name()}});
        while (!is_stopping_) {
            step();
        }
        push(Purpose::leave);
    }

    void step() {
        const std::vector<NodeMessage> messages = receive();
        const bool is_beat = Clock::now() >= next_beat_;
        bool is_behind = false;
        for (const NodeMessage& message : messages) {
            if (message.kind == NodeMessage::at || message.kind == NodeMessage::joined) {
                roster_.heard(message.from, message.number);
                is_behind |= message.number > log_->serial();
            }
        }
        backlog_.confirm(roster_.confirmed());
        if (is_behind || is_beat) {
            log_->pull();
        }
        for (const NodeMessage& message : messages) {
            errands_.hear(message);
        }
        if (is_beat) {
            next_beat_ = Clock::now() + heartbeat;
            roster_.refresh();
            log_->purge();
        }
        if (!backlog_.is_empty() || errands_.has_outgoing() || roster_.wants_amending()) {
            push(Purpose::changes);
        } else if (is_beat || is_behind) {
            Transaction transaction(database_);
            tell(NodeMessage::at, log_->serial());
            transaction.commit();
        }
        backlog_.confirm(roster_.confirmed());
        if (!has_settled_ && roster_.is_provided_for()) {
            signal([this] { has_settled_ = true; });
        }
    }

    std::vector<NodeMessage> receive() {
        const auto wait = std::max(std::chrono::ceil<Duration>(next_beat_ - Clock::now()), Duration::zero());
        std::vector<NodeMessage> messages;
        for (const std::string& payload : database_.notifications(wait, wake_fd_)) {
            if (auto message = NodeMessage::read(payload); message && message->from != roster_.name()) {
                messages.push_back(std::move(*message));
            }
        }
        eventfd_t wakes = 0;
        eventfd_read(wake_fd_, &wakes);
        return messages;
    }

    void tell(const NodeMessage& message) {
        database_.defer("SELECT pg_notify('haligate_calls', ?)", message.write());
    }

    void tell(std::string_view kind, std::int64_t serial) {
        tell({.kind = std::string(kind), .from = roster_.name(), .number = serial});
    }

    enum class Purpose { join, changes, leave };

    /// Others' changes are taken in first, so what is written has them too.
    void push(Purpose purpose) {
        Transaction transaction(database_);
        const std::int64_t version = log_->take_turn();
        if (purpose == Purpose::join) {
            roster_.join();
        }
        if (purpose == Purpose::leave) {
            roster_.leave();
        } else {
            roster_.amend(version);
        }
        // In this order, so that no message overtakes a change that was made before it.
        const std::vector<NodeMessage> messages = errands_.take_outgoing();
        const std::int64_t serial = log_->write(backlog_.take());
        tell(purpose == Purpose::join ? NodeMessage::joined : NodeMessage::at, serial);
        for (const NodeMessage& message : messages) {
            tell(message);
        }
        transaction.commit();
        log_->wrote(serial);
        roster_.committed();
        backlog_.committed(serial);
    }

    Alarms& alarms_;
    Database database_;
    Backlog backlog_;
    Roster roster_;
    Errands errands_;
    std::optional<CallLog> log_;
    Clock::time_point next_beat_;
    int wake_fd_ = eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC);

    std::mutex mutex_;
    std::condition_variable changed_;
    /// It has joined and been given its ESRKs, or has failed to.
    std::atomic<bool> has_settled_ = false;
    std::atomic<bool> is_stopping_ = false;
    bool is_closing_ = false;
    bool has_work_for_spool_ = false;
    std::thread exchanger_;
    std::thread minder_;
};

}  // namespace

std::unique_ptr<calls::CallStore> open_shared_calls(const Home& home, Alarms& alarms) {
    return std::make_unique<PostgresCalls>(home, alarms);
}

}  // namespace haligate::store
