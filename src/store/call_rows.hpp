#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <string_view>

#include "store/database.hpp"
#include "support/text_map.hpp"

namespace haligate::store {

/// For each live call's id and document, in either engine.
std::string_view select_live_calls(const Database& database);

/// Writes SQLite's table of calls, where a change is a new row and a call's newest row counts. Changes then
/// share the pages at the table's end, where an index and rows changed in place would cost each two pages of
/// its own. So this keeps the index. Use it within a Transaction, and make another if that fails.
class CallRows {
public:
    explicit CallRows(Database& database);

    void put(const std::string& id, std::string_view document);
    /// Removes every row of the call. False if it had none.
    bool erase(const std::string& id);

private:
    void remove(std::int64_t row);
    void note(const std::string& id, std::int64_t row);

    Database& database_;
    std::int64_t last_row_ = 0;
    struct Chain {
        std::int64_t row = 0;
        /// The same call's row before it, if that is among superseded_.
        std::int64_t earlier = 0;
    };
    TextMap<Chain> newest_;
    /// Each with the same call's row before it.
    std::map<std::int64_t, std::int64_t> superseded_;
};

/// Remembers a call's end for longer than any call lasts, so that no backup can bring it back.
void note_end(Database& database, const std::string& id);

}  // namespace haligate::store
