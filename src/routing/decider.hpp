#pragma once

#include <functional>
#include <memory>
#include <mutex>

#include "haligate/codec/json.hpp"
#include "routing/ports.hpp"
#include "routing/settings.hpp"
#include "support/scheduler.hpp"

namespace haligate::routing {

/// All that has been imported, as it stood at one moment.
struct Atlas {
    explicit Atlas(std::vector<Boundary> areas = {}, std::vector<Cell> sites = {})
        : boundaries(std::move(areas)), cells(std::move(sites)) {}

    Boundaries boundaries;
    Cells cells;
};

/// What is known of a caller.
struct Evidence {
    /// Null ones and repeats are ignored. Of those that are routable, the first that a PSAP serves is used.
    std::vector<calls::FixPtr> fixes;
    std::string cell;
    /// The network's own estimate of the cell, for one that has not been imported.
    calls::FixPtr cell_fix;
    /// As service_of() gives it.
    std::string service;
};

struct Decision {
    calls::Route route;
    /// No better fix could change it.
    bool is_settled = false;
    /// The pool of the PSAP chosen.
    EsrkRanges esrks;
    std::optional<Cell> cell;
    /// The fixes that lie too far from the cell to be believed.
    std::vector<calls::FixPtr> implausible;
};

/// Chooses a PSAP from what is known now: by the caller's location, else by the cell, else the default route.
class Decider {
public:
    using Done = std::function<void(Decision)>;

    /// `mapper` is asked before the boundaries. It may be null, and `geocoder` may be empty.
    Decider(Settings settings, Scheduler& scheduler, Mapper* mapper = nullptr, Geocoder geocoder = {});

    /// On the scheduler's thread, where `done` runs too: at once, unless a port has to be asked.
    void decide(Evidence evidence, Done done) const;

    // Any thread may call these.

    /// Returns the atlas that it replaces, so that the caller bears the cost of freeing it.
    std::shared_ptr<const Atlas> use(std::shared_ptr<const Atlas> atlas);
    /// False if every call would take the default route.
    bool has_data() const;
    const Settings& settings() const { return settings_; }

private:
    class Work;
    std::shared_ptr<const Atlas> atlas() const;

    Settings settings_;
    Scheduler& scheduler_;
    Mapper* mapper_;
    Geocoder geocoder_;
    mutable std::mutex mutex_;
    std::shared_ptr<const Atlas> atlas_ = std::make_shared<const Atlas>();
};

/// As the intake and `haligate route` show it. It holds no location.
json::Value to_json(const calls::Route& route);

}  // namespace haligate::routing
