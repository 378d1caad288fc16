#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "store/database.hpp"

/// The shared list of nodes. Each function takes a connection to the calls' store, and throws StoreError.
namespace haligate::store {

/// ESRKs fall into shares by their remainder. A bit stands for each share.
using Shares = std::uint32_t;
inline constexpr unsigned share_count = 32;
inline constexpr Shares all_shares = 0xFFFF'FFFF;

Shares share_of(std::string_view esrk);

struct NodeRow {
    std::string name;
    /// Equal for processes that see the same process ids and files.
    std::string machine;
    std::int64_t process = 0;
    std::string folder;
    Shares shares = 0;
    bool is_connected = false;
};

/// This process. Its name is made once, and kept in the data folder. Throws BadInput if it cannot be.
NodeRow this_node(const std::string& data_folder);

/// Only a node on the same machine can know this. From anywhere else, a dead node looks like one that is cut
/// off and still lending.
bool has_died_owing_nothing(const NodeRow& node);

std::vector<NodeRow> read_nodes(Database& database);

// These need a Transaction.

/// A node that is listed already keeps its shares. It counts as connected for as long as this connection
/// lasts.
void enter_node(Database& database, const NodeRow& node);
void set_shares(Database& database, const std::string& name, Shares shares);
void remove_node(Database& database, const std::string& name);

}  // namespace haligate::store
