#pragma once

#include "address/columns.hpp"
#include "manage/http/server.hpp"
#include "nead/neam/accounts.hpp"
#include "nead/neam/neam.hpp"
#include "support/alarms.hpp"

namespace haligate::manage {

/// Np and Np' (ATIS-0700028 7.3.5.1 and 7.3.6), at any path. They differ only in what a record holds.
class NpFace {
public:
    /// Reads `page_size` from the [np] table.
    NpFace(const settings::Table& np, nead::Neam& neam, nead::Accounts& accounts,
           const address::ColumnNames& names, Alarms& alarms);

    /// It refers to this face.
    Service service();

private:
    nead::Login authenticate(const net::HttpRequest& request);
    net::HttpResponse handle(const net::HttpRequest& request);

    nead::Neam& neam_;
    nead::Accounts& accounts_;
    const address::ColumnNames& names_;
    Alarms& alarms_;
    std::size_t page_size_;
};

}  // namespace haligate::manage
