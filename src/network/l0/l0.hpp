#pragma once

#include <map>
#include <set>
#include <vector>

#include "calls/calls.hpp"
#include "network/l0/server.hpp"
#include "support/live.hpp"

namespace haligate::network {

struct L0Settings {
    struct Upstream {
        std::string id;
        std::shared_ptr<L0Server> server;
        /// It knows calls by the ESRK that we do.
        bool by_esrk = false;
        /// Its table's values, by which a reload knows that it is unchanged.
        std::map<std::string, std::string> definition;
    };

    /// In the order in which they are asked.
    std::vector<Upstream> upstreams;
    /// For one request, however many servers it takes.
    Duration timeout = std::chrono::seconds(30);
    /// How long a server may be silent before the next is asked as well.
    Duration fail_over_after = std::chrono::seconds(4);
    std::size_t most_requests = 10'000;

    static L0Settings read(const settings::Table& table, const L0Context& context);
};

/// The LRF's side of L0 (ATIS-0700028 7.4.2.5 and 7.4.3.3): it asks other location servers, in turn.
class L0 final : public calls::Locator, public calls::Forwarder {
public:
    L0(L0Settings settings, const calls::Calls& calls, Scheduler& loop, Alarms& alarms);

    /// Brings up the standing links.
    void start();
    /// For a reload. Searches in progress go on with the servers that they began with.
    void use(L0Settings settings);

    bool can_locate(const calls::Call& call) const override;
    void locate(const calls::CallPtr& call, std::function<void(Result)> done) override;
    void forward(const calls::CallPtr& call, calls::Want want, Duration patience,
                 std::function<void(Result)> done) override;

private:
    struct Search;
    using SearchPtr = std::shared_ptr<Search>;

    void begin(const calls::CallPtr& call, calls::Want want, Duration timeout,
               std::function<void(Result)> done);
    void ask_next(const SearchPtr& search);
    void on_answer(const SearchPtr& search, std::size_t turn, L0Answer answer);
    void note_health(const L0Settings::Upstream& upstream, const L0Answer& answer);
    void finish(Search& search, Result result);

    Live<L0Settings> settings_;
    const calls::Calls& calls_;
    Scheduler& loop_;
    Alarms& alarms_;
    /// The ids of the servers whose last answer was a fault.
    std::set<std::string> failing_;
    std::size_t searches_ = 0;
};

}  // namespace haligate::network
