#include "store/database.hpp"

#include <fmt/core.h>

namespace haligate::store {

NewerFormat::NewerFormat(std::string_view store, std::size_t found, std::size_t newest_known)
    : StoreError(fmt::format("{}: its format is version {}, from a newer release; this one reads up to {}. "
                             "Nothing was changed",
                             store, found, newest_known)) {}

Transaction::Transaction(Database& database, Company company) : connection_(*database.connection_) {
    connection_.begin(company == alone ? Connection::Purpose::write_alone : Connection::Purpose::write);
}

Transaction::~Transaction() {
    if (!committed_) {
        connection_.roll_back();
    }
}

void Transaction::commit() {
    connection_.commit();
    committed_ = true;
}

Snapshot::Snapshot(Database& database) : connection_(*database.connection_) {
    connection_.begin(Connection::Purpose::read);
}

Snapshot::~Snapshot() {
    connection_.roll_back();
}

std::string array_of(const std::vector<std::string>& texts) {
    std::string array = "{";
    for (const std::string& text : texts) {
        array += array.size() > 1 ? ",\"" : "\"";
        for (const char letter : text) {
            if (letter == '"' || letter == '\\') {
                array += '\\';
            }
            array += letter;
        }
        array += '"';
    }
    return array += '}';
}

}  // namespace haligate::store
