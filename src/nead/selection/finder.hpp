#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "calls/ports.hpp"
#include "nead/selection/selection.hpp"
#include "nead/selection/suspicion.hpp"
#include "support/alarms.hpp"
#include "support/live.hpp"
#include "support/workers.hpp"

namespace haligate::nead {

/// The servers that know what the local NEAD does not. Any thread may use it, and it must not block.
class RemoteLookup {
public:
    struct Question {
        /// With a URI, that ELS is asked over Na. Without, the remote NEAD is asked over Nq.
        ReferencePoint point;
        std::optional<Mac> ue_mac;
        std::string corr_id;
    };
    /// Given the point with its address, or nothing. Called once, on any thread.
    using Done = std::function<void(std::optional<Candidate>)>;

    virtual ~RemoteLookup() = default;
    virtual bool has_remote_nead() const = 0;
    virtual void ask(const Question& question, Done done) = 0;
};

/// A new UUID (RFC 4122 version 4), to tie together the queries of one scan.
std::string new_corr_id();

/// Turns a call's scan into an address: first from the local NEAD, and again if others add to it.
/// Stop the scheduler before destroying it.
class Finder final : public calls::AddressFinder {
public:
    struct Sources {
        /// Both null if there is no local NEAD.
        PointLookup* local = nullptr;
        Suspicion* suspicion = nullptr;
        RemoteLookup& remote;
    };

    /// `timeout` limits the wait for the local NEAD, and then the wait for all the others together.
    Finder(SelectionRules rules, Sources sources, Duration timeout, Scheduler& scheduler, Alarms& alarms);

    void find(const Location& location, std::function<void(calls::Finding)> done) override;
    /// For a reload.
    void use(std::shared_ptr<SelectionRules> rules) { rules_.replace(std::move(rules)); }

private:
    class Search;

    Live<SelectionRules> rules_;
    const Sources sources_;
    const Duration timeout_;
    Scheduler& scheduler_;
    Alarms& alarms_;
    Workers workers_;
};

}  // namespace haligate::nead
