#include "store/cluster/node_table.hpp"

#include <array>
#include <cctype>
#include <csignal>
#include <filesystem>

#include <unistd.h>

#include "base/files.hpp"
#include "haligate/base/error.hpp"
#include "haligate/base/text.hpp"
#include "store/cluster/spool.hpp"
#include "support/crypto.hpp"

namespace haligate::store {
namespace {

/// Empty if it cannot be told.
std::string this_machine() {
    try {
        return std::string(trim(read_file("/proc/sys/kernel/random/boot_id"))) +
               std::filesystem::read_symlink("/proc/self/ns/pid").string() +
               std::filesystem::read_symlink("/proc/self/ns/mnt").string();
    } catch (const std::exception&) {
        return "";
    }
}

/// Safe in a message between nodes, and short enough for PostgreSQL's application_name.
std::string as_name(std::string_view text) {
    std::string name(text.substr(0, 48));
    std::erase_if(name,
                  [](unsigned char c) { return std::isalnum(c) == 0 && c != '-' && c != '.' && c != '_'; });
    return name;
}

std::string name_in(const std::string& data_folder) {
    const std::string path = data_folder + "/node";
    std::string name = std::filesystem::exists(path) ? as_name(trim(read_file(path))) : "";
    if (name.empty()) {
        std::array<char, 256> host{};
        gethostname(host.data(), host.size() - 1);
        const std::string_view whole(host.data());
        name = as_name(whole.substr(0, std::min<std::size_t>(whole.find('.'), 40))) + '-' +
               to_hex(random_bytes(3));
        write_file(path, name + '\n');
    }
    return name;
}

/// It comes first, because it takes the writers' turn.
void mark_changed(Database& database) {
    database.defer("UPDATE call_log SET roster = roster + 1");
}

}  // namespace

Shares share_of(std::string_view esrk) {
    return Shares{1} << (static_cast<std::uint64_t>(parse_integer(esrk).value_or(0)) % share_count);
}

NodeRow this_node(const std::string& data_folder) {
    return {name_in(data_folder), this_machine(), getpid(), std::filesystem::absolute(data_folder)};
}

bool has_died_owing_nothing(const NodeRow& node) {
    static const std::string here = this_machine();
    return !node.is_connected && !here.empty() && node.machine == here && node.process > 0 &&
           kill(static_cast<pid_t>(node.process), 0) != 0 && errno == ESRCH && !Spool::exists_in(node.folder);
}

std::vector<NodeRow> read_nodes(Database& database) {
    // A commit that waits for a standby keeps its session after the node has given it up, or has died.
    Rows rows = database.query(R"(
        SELECT name, machine, process, folder, shares, 'haligate node ' || name IN (
            SELECT application_name FROM pg_stat_activity WHERE datname = current_database()
                AND (state = 'active' AND state_change < clock_timestamp() - interval '6 s') IS NOT TRUE)
        FROM nodes ORDER BY name)");
    std::vector<NodeRow> nodes;
    while (rows.next()) {
        nodes.push_back({std::string(rows.text(0)), std::string(rows.text(1)), rows.integer(2),
                         std::string(rows.text(3)), static_cast<Shares>(rows.integer(4)),
                         rows.integer(5) != 0});
    }
    return nodes;
}

void enter_node(Database& database, const NodeRow& node) {
    mark_changed(database);
    database.defer(R"(INSERT INTO nodes VALUES (?1, ?2, ?3, ?4, 0)
                      ON CONFLICT (name) DO UPDATE SET machine = ?2, process = ?3, folder = ?4)",
                   node.name, node.machine, node.process, node.folder);
    database.defer("SELECT set_config('application_name', ?, false)", "haligate node " + node.name);
}

void set_shares(Database& database, const std::string& name, Shares shares) {
    mark_changed(database);
    database.defer("UPDATE nodes SET shares = ? WHERE name = ?", shares, name);
}

void remove_node(Database& database, const std::string& name) {
    mark_changed(database);
    database.defer("DELETE FROM nodes WHERE name = ?", name);
}

}  // namespace haligate::store
