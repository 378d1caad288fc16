#pragma once

#include <chrono>
#include <map>
#include <mutex>
#include <vector>

#include "calls/cluster.hpp"
#include "store/cluster/message.hpp"
#include "support/scheduler.hpp"

namespace haligate::store {

/// Questions that this node puts to others, and that they put to it. Any thread may use it.
class Errands {
public:
    /// `wake` is called when there is something to send.
    Errands(std::string self, Task wake);

    /// See calls::Cluster for these two.
    void answer(std::string topic, calls::Cluster::Handler handler);
    void ask(std::vector<std::string> nodes, const std::string& topic, const std::string& question,
             Duration limit, calls::Cluster::Reply done);

    void hear(const NodeMessage& message);
    /// Passes each question that waits for a node that is not `present` to the next, and ends those overdue.
    void chase(const std::vector<std::string>& present);

    bool has_outgoing() const;
    std::vector<NodeMessage> take_outgoing();

private:
    using Clock = std::chrono::steady_clock;

    struct Question {
        /// The last is being asked.
        std::vector<std::string> nodes;
        std::string text;
        Clock::time_point deadline;
        calls::Cluster::Reply done;
    };

    void put(Question question);
    void send(NodeMessage message);
    void serve(const NodeMessage& question);
    void settle(Question question, const std::string& reply);
    /// Takes it that the nodes being asked these have declined.
    void decline(const std::function<bool(const Question&)>& is_meant);

    std::string self_;
    Task wake_;
    std::map<std::string, calls::Cluster::Handler> handlers_;

    mutable std::mutex mutex_;
    std::map<std::int64_t, Question> waiting_;
    /// It starts from the clock, so that a reply to an earlier run's question matches none.
    std::int64_t last_number_ = std::chrono::system_clock::now().time_since_epoch().count();
    std::vector<NodeMessage> outgoing_;
};

}  // namespace haligate::store
