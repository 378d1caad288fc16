#pragma once

#include <vector>

#include "calls/memo.hpp"
#include "haligate/codec/e2_location.hpp"
#include "net/access.hpp"
#include "support/contact.hpp"

namespace haligate::psap {

struct E2Settings {
    /// An ALI host. Its rule's id is the ESME id that it sends.
    struct Client {
        net::Client rule;
        e2::Dialect dialect;
        /// It may ask about a caller who has no call here (docs/l0.md).
        bool forwards_unknown = false;
        /// Null if nobody watches its links.
        Contact* contact = nullptr;
        calls::Memo::Key memo_key = calls::Memo::new_key();
    };

    /// For reading, and for refusing a request that no client's rule admits.
    e2::Wire wire;
    std::vector<Client> clients;
    /// The longest waits for a first fix by an initial request, and for any fix by the others.
    Duration initial_wait = std::chrono::milliseconds(800);
    Duration update_wait = std::chrono::seconds(8);
    /// How many requests may wait on one connection.
    std::size_t most_transactions = 16'384;

    /// Each client's dialect starts as `standard`.
    static E2Settings read(const settings::Table& table, const e2::Dialect& standard);
};

}  // namespace haligate::psap
