#include "store/call_rows.hpp"

namespace haligate::store {

std::string_view select_live_calls(const Database& database) {
    return database.pick(
        "SELECT id, document FROM calls WHERE rowid IN (SELECT max(rowid) FROM calls GROUP BY id) ORDER BY "
        "rowid",
        "SELECT id, document FROM calls WHERE document IS NOT NULL");
}

CallRows::CallRows(Database& database) : database_(database) {
    for (Rows rows = database_.query("SELECT id, rowid FROM calls ORDER BY rowid"); rows.next();) {
        last_row_ = rows.integer(1);
        note(std::string(rows.text(0)), last_row_);
    }
}

void CallRows::put(const std::string& id, std::string_view document) {
    // The table of AML messages has a key, and so only ever a call's newest row.
    database_.run("REPLACE INTO calls (rowid, id, document) VALUES (?, ?, ?)", ++last_row_, id, document);
    note(id, last_row_);
    // The oldest go first, because they lie together.
    while (superseded_.size() > newest_.size()) {
        remove(superseded_.extract(superseded_.begin()).key());
    }
}

bool CallRows::erase(const std::string& id) {
    const Chain* chain = newest_.find(id);
    if (chain == nullptr) {
        return false;
    }
    remove(chain->row);
    for (auto earlier = superseded_.extract(chain->earlier); earlier;
         earlier = superseded_.extract(earlier.mapped())) {
        remove(earlier.key());
    }
    newest_.erase(id);
    return true;
}

void CallRows::remove(std::int64_t row) {
    database_.run("DELETE FROM calls WHERE rowid = ?", row);
}

void CallRows::note(const std::string& id, std::int64_t row) {
    Chain& chain = newest_[id];
    if (chain.row != 0) {
        superseded_.emplace(chain.row, chain.earlier);
    }
    chain = {row, chain.row};
}

void note_end(Database& database, const std::string& id) {
    database.run("INSERT INTO ended_calls VALUES (?, unixepoch() * 1000)", id);
    database.run(
        "DELETE FROM ended_calls WHERE rowid <= (SELECT min(rowid) FROM ended_calls) + 1 "
        "AND ended < (unixepoch() - 25 * 3600) * 1000");
}

}  // namespace haligate::store
