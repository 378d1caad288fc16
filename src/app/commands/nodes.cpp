#include <algorithm>
#include <bit>

#include <fmt/core.h>

#include "app/commands/commands.hpp"
#include "app/data_options.hpp"
#include "app/listing.hpp"
#include "haligate/base/error.hpp"
#include "haligate/base/text.hpp"
#include "store/cluster/node_table.hpp"

namespace haligate::app {
namespace {

store::Database open_roster(const Arguments& arguments) {
    const store::Home home = home_option(arguments, read_config_option(arguments));
    if (!home.is_shared()) {
        throw BadInput(
            "only a PostgreSQL store has nodes: give --store URL, or a configuration that has one");
    }
    return home.open(store::schemas::calls);
}

int list(const Arguments& arguments) {
    store::Database database = open_roster(arguments);
    json::Array rows;
    for (const store::NodeRow& node : store::read_nodes(database)) {
        rows.emplace_back(
            json::Object{{"node", node.name},
                         {"state", node.is_connected ? "connected" : "absent"},
                         {"percent_of_esrks", 100 * std::popcount(node.shares) / store::share_count},
                         {"data_folder", node.folder}});
    }
    print_listing(arguments, rows, "No node is using this store.");
    return 0;
}

int forget(const Arguments& arguments) {
    store::Database database = open_roster(arguments);
    const std::string name = arguments.text("NAME");
    const std::vector<store::NodeRow> nodes = store::read_nodes(database);
    const auto node = std::ranges::find(nodes, name, &store::NodeRow::name);
    if (node == nodes.end()) {
        throw BadInput(fmt::format("there is no node {}", quote(name)));
    }
    if (node->is_connected) {
        throw BadInput(fmt::format("{} is running; stop it, and it leaves by itself", name));
    }
    store::Transaction transaction(database);
    store::remove_node(database, name);
    transaction.commit();
    print_line(fmt::format("Forgot node {}. Its ESRKs go to the others.", name));
    return 0;
}

}  // namespace

Command nodes_command() {
    const std::vector<Option> named =
        with_data_options({{"NAME", "", "The node, as the list or an alarm names it", true}});
    return {
        .name = "nodes",
        .help = "Manage the nodes that share a PostgreSQL store",
        .subcommands = {
            {"list", "Show each node, and its share of the ESRKs", with_data_options({json_option()}), list},
            {"forget", "Give the ESRKs of a node that is gone for good to the others", named, forget}}};
}

}  // namespace haligate::app
