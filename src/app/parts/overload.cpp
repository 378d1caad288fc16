#include <algorithm>
#include <ctime>
#include <deque>
#include <mutex>

#include "app/parts/parts.hpp"
#include "calls/pressure.hpp"
#include "manage/admin/exposition.hpp"
#include "net/lobby.hpp"
#include "support/turns.hpp"

namespace haligate::app {
namespace {

using calls::Rank;

Duration processor_time_of_this_thread() {
    timespec used{};
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &used);
    return std::chrono::floor<Duration>(std::chrono::seconds(used.tv_sec) +
                                        std::chrono::nanoseconds(used.tv_nsec));
}

/// Sheds for the whole gateway what its busiest loop calls for.
class LoadWatch {
public:
    LoadWatch(Gateway& gateway, Duration tolerated) : gateway_(gateway) {
        for (std::size_t i = 0; i < gateway.loops().size(); ++i) {
            probes_.push_back({gateway.loops().at(i), calls::Pressure(tolerated)});
        }
    }

    void start() {
        for (Probe& probe : probes_) {
            probe.loop.post([this, &probe] { measure(probe); });
        }
    }

    Duration longest_wait() const {
        const std::scoped_lock lock(mutex_);
        return std::ranges::max_element(probes_, {}, &Probe::wait)->wait;
    }

private:
    struct Probe {
        Scheduler& loop;
        calls::Pressure pressure;
        Timer timer;
        Duration wait{};
        std::optional<Rank> shed;
        /// In the thread's processor time, when each probe that waits in the lane was due.
        std::deque<Duration> urgent_lane;
        std::deque<Duration> busy_lane;
        std::deque<Duration> shed_lane;
    };

    /// A probe queues as a busy peer's next request does: behind the ready sockets, and then in a lane. Its
    /// wait is counted in the loop's own processor time, so that a machine that stalls or is shared does not
    /// pass for a busy one.
    void measure(Probe& probe) {
        constexpr Duration interval = std::chrono::milliseconds(100);
        const Duration began = probe.loop.uptime();
        const Duration due = processor_time_of_this_thread() + interval;
        probe.timer = probe.loop.after(interval, [this, &probe, began, due] {
            const Duration now = processor_time_of_this_thread();
            const auto join = [&](turns::Lane lane, std::deque<Duration>& queued) {
                queued.push_back(std::min(due, now));
                turns::take_later(probe.loop, lane, [&queued] { queued.pop_front(); });
                return now - queued.front();
            };
            const Duration wait = std::max(join(turns::Lane::urgent, probe.urgent_lane),
                                           join(turns::Lane::busy, probe.busy_lane));
            const Duration shed_wait = join(turns::Lane::shed, probe.shed_lane);
            note(probe, wait, probe.pressure.observe(wait, probe.loop.uptime() - began, shed_wait));
            measure(probe);
        });
    }

    void note(Probe& probe, Duration wait, std::optional<Rank> shed) {
        const std::scoped_lock lock(mutex_);
        probe.wait = wait;
        if (std::exchange(probe.shed, shed) == shed) {
            return;
        }
        const std::optional<Rank> highest = std::ranges::max_element(probes_, {}, &Probe::shed)->shed;
        gateway_.calls().admission().shed_up_to(highest);
        if (!highest) {
            gateway_.alarms().clear("overload");
            return;
        }
        constexpr std::array effects{
            "Provisioning, and further fixes for callers who are located, are refused.",
            "Provisioning and further fixes are refused, and rebids get only what is held.",
            "New calls and rebids are refused, and first bids get only what is held."};
        gateway_.alarms().raise({"overload", "More work arrives than the event loops can do.",
                                 effects.at(static_cast<std::size_t>(*highest)),
                                 "Find the peer that sends most, or add cores or nodes."});
    }

    Gateway& gateway_;
    mutable std::mutex mutex_;
    std::deque<Probe> probes_;
};

/// Keeps an alarm standing while a count grows, and for a little longer.
class GrowthAlarm {
public:
    GrowthAlarm(Gateway& gateway, std::uint64_t net::Lobby::Counts::* count, Alarm alarm)
        : gateway_(gateway), count_(count), alarm_(std::move(alarm)) {}

    void watch() {
        constexpr Duration interval = std::chrono::milliseconds(250);
        constexpr Duration calm = std::chrono::seconds(3);
        Scheduler& loop = gateway_.loops().first();
        const std::uint64_t count = gateway_.loops().lobby().counts().*count_;
        if (std::exchange(seen_, count) != count) {
            gateway_.alarms().raise(alarm_);
            grew_ = loop.uptime();
        } else if (grew_ && loop.uptime() > *grew_ + calm) {
            gateway_.alarms().clear(alarm_.id);
            grew_.reset();
        }
        timer_ = loop.after(interval, [this] { watch(); });
    }

private:
    Gateway& gateway_;
    std::uint64_t net::Lobby::Counts::* count_;
    Alarm alarm_;
    std::uint64_t seen_ = 0;
    std::optional<Duration> grew_;
    Timer timer_;
};

void add_room_alarms(Gateway& gateway) {
    const std::string effect = "The address with most connections loses some, and its new ones are closed.";
    auto& full = gateway.make<GrowthAlarm>(
        gateway, &net::Lobby::Counts::times_full,
        Alarm{"connections", "A listener has max_connections open.", effect,
              "Find the peer that holds them, with ss -tn, or raise max_connections."});
    auto& scarce = gateway.make<GrowthAlarm>(
        gateway, &net::Lobby::Counts::times_short,
        Alarm{"descriptors", "The process has run out of file descriptors.", effect,
              "Find the peer that holds them, with ss -tn, or raise the limit on open files."});
    gateway.on_start([&gateway, &full, &scarce] {
        gateway.loops().first().post([&full, &scarce] {
            full.watch();
            scarce.watch();
        });
    });
}

void add_metrics(Gateway& gateway, const LoadWatch& watch) {
    gateway.status().measure([&gateway, &watch](manage::Exposition& out) {
        out.counter("haligate_shed_total", "Requests that were shed because of overload.");
        for (const Rank rank : calls::ranks) {
            out.add({{"rank", name_of(rank)}}, gateway.calls().admission().refusals(rank));
        }
        out.gauge("haligate_loop_backlog_seconds", "The work that is queued on the busiest event loop.");
        out.add({}, watch.longest_wait());
        out.gauge("haligate_open_connections", "Accepted connections on the call path, SIP apart.");
        out.add({}, gateway.loops().lobby().counts().open);
    });
}

}  // namespace

void add_overload(Gateway& gateway) {
    const settings::Table section = gateway.config().table("overload");
    const Duration tolerated = section.positive_duration("max_delay", std::chrono::milliseconds(250));
    auto& watch = gateway.make<LoadWatch>(gateway, tolerated);
    gateway.on_start([&watch] { watch.start(); });
    add_room_alarms(gateway);
    add_metrics(gateway, watch);
}

}  // namespace haligate::app
