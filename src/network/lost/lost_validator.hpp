#pragma once

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "address/validator.hpp"
#include "haligate/mapping/files.hpp"
#include "net/http/fetch.hpp"

namespace haligate::network {

struct LostSettings {
    std::string url;
    std::string service = "urn:service:sos";
    net::FetchOptions fetch;
    /// Where an address has these elements, the server must call them valid: "unchecked" will not do.
    std::vector<CivicField> must_check{CivicField::RD, CivicField::HNO};
    /// The URLs of the servers that a redirect may name. No other is contacted.
    std::map<std::string, std::string> redirects;
    /// After the server has failed to answer, validation is unavailable for this long.
    Duration retry_after = std::chrono::seconds(5);

    static LostSettings read(const settings::Table& table);
};

/// Validates by findService with validateLocation (RFC 5222 clause 8.3.5). LoST gives neither a geocode nor
/// alternatives, so those come from `points`, where it has them.
std::unique_ptr<address::Validator> make_lost_validator(LostSettings settings,
                                                        std::unique_ptr<address::Validator> points,
                                                        const mapping::Files& files = {});

}  // namespace haligate::network
