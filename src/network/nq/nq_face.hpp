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

    void handle(const net::HttpRequest& request, const net::Respond& respond);

private:
    struct Waiting {
        nq::Query query;
        /// It came over Na, from a NEAD like this one.
        bool was_proxied = false;
        net::Respond respond;
    };

    std::string note_corr_id(const net::HttpRequest& request, const net::Client& client);
    void enqueue(Waiting waiting);
    /// On the worker: looks up all that is waiting, in batches.
    void drain();
    void answer_batch(std::span<Waiting> batch);
    /// Nothing if an ELS has been asked, and will respond.
    std::optional<nq::Answer> answer(Waiting& waiting, nead::ReferencePoint point);
    net::HttpResponse response_with(const nq::Answer& answer) const;

    const Live<std::vector<Client>>& clients_;
    const Sources sources_;
    Scheduler& clock_;
    Alarms& alarms_;
    /// Hashes of the Corr-IDs logged lately, so that a scan of 100 points costs one line.
    std::array<std::atomic<std::size_t>, 4096> logged_{};

    std::mutex mutex_;
    std::vector<Waiting> waiting_;
    bool is_draining_ = false;
    /// Its own, so that Nq's load never queues ahead of this gateway's calls.
    Workers worker_{1, 1};
};

}  // namespace haligate::network
