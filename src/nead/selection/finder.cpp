#include "nead/selection/finder.hpp"

#include <algorithm>
#include <mutex>
#include <utility>

#include <fmt/core.h>

#include "haligate/base/text.hpp"
#include "support/crypto.hpp"

namespace haligate::nead {
namespace {

constexpr std::size_t worker_threads = 2;
constexpr std::size_t longest_queue = 10'000;
/// ATIS-0700028 8.2.3 lets a location server ask about only the nearest.
constexpr std::size_t most_questions = 100;
constexpr std::string_view alarm_id = "nead.local";

}  // namespace

std::string new_corr_id() {
    std::string bytes = random_bytes(16);
    bytes[6] = static_cast<char>((bytes[6] & 0x0F) | 0x40);
    bytes[8] = static_cast<char>((bytes[8] & 0x3F) | 0x80);
    std::string id = to_hex(bytes);
    for (const std::size_t place : {20, 16, 12, 8}) {
        id.insert(place, "-");
    }
    return id;
}

/// One scan's look-up. Whatever it waits for holds it.
class Finder::Search : public std::enable_shared_from_this<Search> {
public:
    Search(Finder& finder, Location measured, std::function<void(calls::Finding)> done)
        : finder_(finder), measured_(std::move(measured)), done_(std::move(done)) {}

    void start() {
        const auto self = shared_from_this();
        deadline_ = finder_.scheduler_.after(finder_.timeout_,
                                             [self] { self->go_on_without_local("it is too slow"); });
        if (!finder_.workers_.submit([self] { self->look_up(); })) {
            deadline_.cancel();
            go_on_without_local("too many scans are waiting for it");
        }
    }

private:
    void raise_alarm(std::string_view cause) {
        finder_.alarms_.raise(
            {std::string(alarm_id), fmt::format("The local NEAD gives no answer: {}", cause),
             "Calls go on without an address from it.",
             "Check the data folder's disk or the database, and the load on this machine."});
    }

    void go_on_without_local(std::string_view cause) {
        const std::scoped_lock lock(delivery_);
        if (!delivered_) {
            raise_alarm(cause);
            delivered_ = calls::Finding{.explanation =
                                            fmt::format("No address: the NEAD gave no answer, as {}", cause)};
            done_(*delivered_);
        }
    }

    void look_up() {
        std::vector<Mac> macs;
        for (const Sighting& sighting : usable_sightings(measured_.scan, *finder_.rules_)) {
            macs.push_back(sighting.mac);
        }
        try {
            if (PointLookup* local = finder_.sources_.local) {
                for (ReferencePoint& point : local->find(macs)) {
                    candidates_.push_back({std::move(point)});
                }
                finder_.alarms_.clear(alarm_id);
            }
        } catch (const std::exception& error) {
            raise_alarm(error.what());
            remark_ = "; the local NEAD failed";
            for (ReferencePoint& point : finder_.sources_.local->recall(macs)) {
                candidates_.push_back({std::move(point)});
            }
        }
        deadline_.cancel();
        const Selection selection = choose();
        if (finder_.sources_.suspicion != nullptr) {
            finder_.sources_.suspicion->strike(selection.strays);
        }
        ask_others(macs);
    }

    void ask_others(const std::vector<Mac>& macs) {
        RemoteLookup& remote = finder_.sources_.remote;
        std::vector<ReferencePoint> wanted;
        for (const Mac mac : macs) {
            const auto known = std::ranges::find(candidates_, mac, &ReferencePoint::mac);
            if (known != candidates_.end() && !known->els_uri.empty()) {
                wanted.push_back({.mac = mac,
                                  .radio = known->radio,
                                  .els_uri = known->els_uri,
                                  .suspicious = known->suspicious});
            } else if (known == candidates_.end() && remote.has_remote_nead()) {
                wanted.push_back({mac});
            }
        }
        wanted.resize(std::min(wanted.size(), most_questions));
        if (wanted.empty()) {
            return;
        }
        const auto self = shared_from_this();
        const std::string corr_id = new_corr_id();
        remark_ += "; Corr-ID " + corr_id;
        awaited_ = wanted.size();
        deadline_ = finder_.scheduler_.after(finder_.timeout_, [self] { self->stop_waiting(); });
        for (ReferencePoint& point : wanted) {
            remote.ask({std::move(point), measured_.scan.ue_mac, corr_id},
                       [self](std::optional<Candidate> answer) { self->take(std::move(answer)); });
        }
    }

    void take(std::optional<Candidate> answer) {
        const std::scoped_lock lock(answers_);
        if (awaited_ == 0) {
            return;
        }
        if (answer) {
            candidates_.push_back(std::move(*answer));
        }
        if (--awaited_ == 0) {
            deadline_.cancel();
            choose();
        }
    }

    void stop_waiting() {
        const std::scoped_lock lock(answers_);
        if (std::exchange(awaited_, 0) > 0) {
            choose();
        }
    }

    /// Tells the call, unless it would learn nothing.
    Selection choose() {
        Selection selection = select_address(measured_, candidates_, *finder_.rules_);
        const std::scoped_lock lock(delivery_);
        if (!delivered_ || delivered_->civic != selection.civic || delivered_->method != selection.method()) {
            delivered_ = calls::Finding{selection.civic, selection.method(), selection.explanation + remark_,
                                        selection.heard, selection.known,    selection.geocode};
            done_(*delivered_);
        }
        return selection;
    }

    Finder& finder_;
    const Location measured_;
    Timer deadline_;
    std::string remark_;

    /// Guards these two once others have been asked.
    std::mutex answers_;
    std::vector<Candidate> candidates_;
    std::size_t awaited_ = 0;

    /// Keeps findings in order.
    std::mutex delivery_;
    std::function<void(calls::Finding)> done_;
    std::optional<calls::Finding> delivered_;
};

Finder::Finder(SelectionRules rules, Sources sources, Duration timeout, Scheduler& scheduler, Alarms& alarms)
    : rules_(std::move(rules)),
      sources_(sources),
      timeout_(timeout),
      scheduler_(scheduler),
      alarms_(alarms),
      workers_(worker_threads, longest_queue) {}

void Finder::find(const Location& location, std::function<void(calls::Finding)> done) {
    std::make_shared<Search>(*this, location, std::move(done))->start();
}

}  // namespace haligate::nead
