#pragma once

#include <array>
#include <atomic>
#include <mutex>
#include <vector>

#include "calls/admission.hpp"
#include "nead/selection/suspicion.hpp"
#include "net/access.hpp"
#include "network/nq/upstream.hpp"
#include "support/contact.hpp"
#include "support/live.hpp"
#include "support/workers.hpp"

namespace haligate::network {

/// The NEAD's side of Nq (ATIS-0700028 7.3.1): GET /GetAddress/{id}, answered from the store or by an ELS.
/// It reads the store on the loop that has the query, so it must be served apart from the call path.
class NqFace {
public:
    struct Sources {
        nead::PointLookup& points;
        Upstream& upstream;
        nead::Suspicion& suspicion;
        calls::Admission& admission;
    };

    struct Client {
        net::Client rule;
        Contact& contact;
    };

    NqFace(const Live<std::vector<Client>>& clients, Sources sources, Scheduler& clock, Alarms& alarms);

    /// A query that needs the store is only gathered, so that those of one read are looked up together.
    void handle(const net::HttpRequest& request, const net::Respond& respond);
    /// Answers what the calling thread has gathered, or leaves it to the worker if that means waiting.
    void answer_gathered();

private:
    struct Waiting {
        nq::Query query;
        /// It came over Na, from a NEAD like this one.
        bool was_proxied = false;
        net::Respond respond;
        Scheduler* loop;
    };
    struct Reply {
        Waiting to;
        net::HttpResponse response;
    };
    enum class Reach { memory, store };

    std::string note_corr_id(const net::HttpRequest& request, const net::Client& client);
    void answer_from_memory(std::span<Waiting> batch);
    void leave_to_worker(std::span<Waiting> batch);
    /// On the worker: looks up all that is waiting.
    void drain();
    void answer_from_store(std::span<Waiting> batch);
    /// Nothing, with the batch untouched, if its points lie beyond that reach.
    std::optional<std::vector<Reply>> look_up(std::span<Waiting> batch, Reach reach);
    /// Nothing if an ELS has been asked, and will respond.
    std::optional<nq::Answer> answer(Waiting& waiting, nead::ReferencePoint point);
    net::HttpResponse response_with(const nq::Answer& answer) const;

    const Live<std::vector<Client>>& clients_;
    const Sources sources_;
    Scheduler& clock_;
    Alarms& alarms_;
    /// Hashes of the Corr-IDs logged lately, so that a scan of 100 points costs one line.
    std::array<std::atomic<std::size_t>, 4096> logged_{};

    static thread_local std::vector<Waiting> gathered;

    std::mutex mutex_;
    std::vector<Waiting> waiting_;
    bool is_draining_ = false;
    /// For look-ups that wait. Its own, so that they never queue ahead of this gateway's calls.
    Workers worker_{1, 1};
};

}  // namespace haligate::network
