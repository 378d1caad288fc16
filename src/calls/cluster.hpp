#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "calls/call.hpp"

namespace haligate::calls {

/// A port: the other nodes that share this one's store. Any thread may use it, and it never blocks.
class Cluster {
public:
    struct Node {
        std::string name;
        bool is_self = false;
        /// It is in step with the store. While this node is not, it can say that of no node.
        bool is_present = false;
    };

    /// A call as the store has it.
    struct Change {
        std::string id;
        /// Null if it has ended.
        CallPtr call;
        /// How long ago it was renewed, as far as the store's own clock can tell.
        Duration age{};
    };

    /// This node's copy of the calls.
    struct Replica {
        std::function<void(const std::vector<Change>&)> take_in;
        std::function<std::vector<CallPtr>()> all;
    };

    /// An empty text declines.
    using Reply = std::function<void(std::string)>;
    using Handler = std::function<void(const std::string& question, Reply)>;

    virtual ~Cluster() = default;
    virtual std::vector<Node> nodes() const = 0;

    /// Gives the replica every stored call before it returns, which alone blocks, and each change afterwards.
    virtual void replicate_to(Replica replica) = 0;
    /// Whether this node has changed the call since it last wrote it. Called with the calls locked.
    virtual bool has_unsent(const std::string& id) const = 0;

    /// Set these up before the first report. A handler must not block.
    virtual void answer(std::string topic, Handler handler) = 0;
    /// Asks each other node in turn, until one does not decline. Both the question and the reply arrive after
    /// the changes made before them. Calls `done` once, with an empty text if no node replies within `limit`.
    virtual void ask(std::string topic, std::string question, Duration limit, Reply done) = 0;

    /// Each ESRK has one node that may lend it, so that nodes which cannot hear each other never lend the
    /// same.
    virtual bool may_lend(std::string_view esrk) const = 0;
};

}  // namespace haligate::calls
