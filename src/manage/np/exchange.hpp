#pragma once

#include "address/columns.hpp"
#include "haligate/codec/np.hpp"
#include "nead/neam/neam.hpp"

namespace haligate::manage {

/// Carries out Np requests for one user.
struct NpExchange {
    nead::Neam& neam;
    const address::ColumnNames& names;
    const nead::User& user;
    std::size_t page_size;

    /// Throws nead::Forbidden or BadInput if the request fails as a whole, and passes on a failure of
    /// storage.
    np::Response answer(const np::Request& request) const;
};

/// The same error for each record of the request, or for the whole if it names none.
np::Response refuse_all(const np::Request& request, const np::Error& error);

}  // namespace haligate::manage
