#pragma once

#include "haligate/location/identity.hpp"

namespace haligate::calls {

/// Overwrites with each identity that `news` has.
inline void merge(Identities& into, const Identities& news) {
    for (const auto member : {&Identities::msisdn, &Identities::imsi, &Identities::imei, &Identities::esrk,
                              &Identities::esrd, &Identities::cell, &Identities::uri}) {
        if (!(news.*member).empty()) {
            into.*member = news.*member;
        }
    }
}

}  // namespace haligate::calls
