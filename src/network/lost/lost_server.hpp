#pragma once

#include <map>
#include <string>
#include <vector>

#include "haligate/location/civic.hpp"
#include "net/http/fetch.hpp"

/// What routing and validation share in asking a LoST server.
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

/// For one query, however many servers it takes.
inline constexpr int most_lost_redirects = 3;

net::HttpRequest lost_post(std::string body);

}  // namespace haligate::network
