#pragma once

#include <functional>
#include <string>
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

    virtual ~Cluster() = default;
    virtual std::vector<Node> nodes() const = 0;
};

}  // namespace haligate::calls
