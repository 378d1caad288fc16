#pragma once

#include <functional>
#include <map>
#include <mutex>
#include <string>
#include <vector>

#include "haligate/codec/lcs.hpp"
#include "net/event_loop.hpp"

namespace haligate::lab {

/// A simulated MME or AMF, on a thread of its own. It reports calls to a GMLC, and answers the GMLC's
/// requests for location as it is told. Any thread may use it.
class CoreNode {
public:
    struct Receipt {
        bool is_accepted = false;
        /// The Diameter result or the HTTP status; 0 if no answer came.
        int code = 0;
    };

    struct Reply {
        lcs::Answer answer;
        Duration delay{};
        bool is_silent = false;
    };

    /// It runs on the node's thread.
    using Script = std::function<Reply(const Identities& caller)>;

    virtual ~CoreNode() = default;

    /// Calls `done` once, on any thread.
    virtual void send(const lcs::Report& report, std::function<void(Receipt)> done) = 0;
    /// Waits for the answer.
    Receipt report(const lcs::Report& report);

    /// Until this is called, positioning fails.
    void answer_with(Script script);
    void answer_with(Reply reply);

    /// How many requests for location have come.
    std::size_t requests() const;

protected:
    /// How long a report waits for its answer.
    static constexpr Duration patience = std::chrono::seconds(60);

    /// Runs the script, and then `give` when it says.
    void consult(const Identities& caller, std::function<void(const lcs::Answer&)> give);

    /// A subclass starts them, and stops them in its destructor.
    net::Loops& loops() { return loops_; }

private:
    net::Loops loops_{1};
    mutable std::mutex mutex_;

    Script script_;
    std::size_t requests_ = 0;
    /// By the number of the request.
    std::map<std::size_t, Timer> delayed_;
};

}  // namespace haligate::lab
