#pragma once

#include <map>
#include <memory>
#include <mutex>

#include "haligate/codec/nq.hpp"
#include "lab/core/amf.hpp"
#include "lab/scenario/target.hpp"
#include "lab/scenario/verdict.hpp"

namespace haligate::lab {

/// What lasts for a whole run: the numbers that have been given out, and the servers that the target calls
/// on. Each server starts when it is first needed.
class Bench {
public:
    /// What our ELS has been asked since it was last told how to answer.
    struct ElsLog {
        std::size_t count = 0;
        /// The path and query of the latest request.
        std::string target;
    };

    /// `amf` is for a target that had to be told its URL before it started.
    explicit Bench(Target target, std::unique_ptr<Amf> amf = nullptr);
    ~Bench();

    const Target& target() const { return target_; }
    /// No two in a run share a number.
    Identities new_caller();

    /// The MME or the AMF. Throws Lacking or net::Unreachable.
    CoreNode& core(Feed feed);
    /// Has the MME take its leave, so that it does not miss a target that is about to stop.
    void disconnect() { mme_.reset(); }
    /// How either answers the requests about this caller.
    void set_reply(const Identities& caller, const CoreNode::Reply& reply);

    /// Throws Lacking.
    std::string els_url();
    /// With nothing, the ELS keeps silent.
    void set_els_answer(std::optional<nq::Answer> answer);
    ElsLog els_log();

    /// What the servers have exchanged with the target since this was last called.
    Transcript take_overheard();

private:
    CoreNode::Reply reply_to(const Identities& caller, std::string_view question);
    void serve_els(const net::HttpRequest& request, const net::Respond& respond);
    /// The mutex must be held.
    void overhear(Message message);

    Target target_;
    std::int64_t first_fictional_;
    std::int64_t callers_ = 0;

    std::mutex mutex_;
    /// By IMSI, and again by national number.
    std::map<std::string, CoreNode::Reply> replies_;
    std::optional<nq::Answer> els_answer_;
    ElsLog els_log_;
    Transcript overheard_;

    std::unique_ptr<CoreNode> mme_;
    std::unique_ptr<Amf> amf_;
    bool is_amf_ready_ = false;
    net::Loops els_loops_{1};
    std::unique_ptr<net::Listener> els_;
};

/// Locally administered, and so no real device's.
Mac random_mac();
/// XML or JSON laid out for people; anything else as it is.
std::string laid_out(std::string_view body);

}  // namespace haligate::lab
