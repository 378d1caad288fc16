#include "psap/e2/e2_settings.hpp"

#include "haligate/base/text.hpp"

namespace haligate::psap {
namespace {

using settings::Table;

std::string read_id(const Table& table, std::string_view key, std::string_view fallback) {
    std::string id = table.text(key, fallback);
    if (!id.empty() && (!e2::is_id(id) || trim(id) != id)) {
        table.fail(key, "expected up to 15 ASCII characters, with no space at either end");
    }
    return id;
}

E2Settings::Client read_client(const Table& table, e2::Dialect dialect) {
    if (read_id(table, "id", "").empty()) {
        table.fail("id", "expected the ESME id that this client sends");
    }
    dialect.company_id = read_id(table, "company_id", dialect.company_id);
    dialect.wire.text_time = table.flag("text_time", dialect.wire.text_time);
    dialect.wire.extension_bit = table.flag("extension_bit", dialect.wire.extension_bit);
    mapping::E2Options& options = dialect.options;
    options.verbatim = table.flag("verbatim", options.verbatim);
    options.whole_elements = table.flag("whole_elements", options.whole_elements);
    options.max_position_source =
        static_cast<int>(table.integer("max_position_source", {0, 255}, options.max_position_source));
    return {net::Client::read(table, false), std::move(dialect), table.flag("forward_unknown", false)};
}

}  // namespace

E2Settings E2Settings::read(const Table& table, const e2::Dialect& standard) {
    E2Settings s{standard.wire};
    e2::Dialect shared = standard;
    shared.company_id = read_id(table, "company_id", "");
    for (const Table& client : net::client_tables(table)) {
        s.clients.push_back(read_client(client, shared));
    }
    s.initial_wait = table.duration("initial_wait", s.initial_wait);
    s.update_wait = table.duration("update_wait", s.update_wait);
    s.most_transactions = table.integer("max_transactions", {1, 1e6}, s.most_transactions);
    return s;
}

}  // namespace haligate::psap
