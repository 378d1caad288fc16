#pragma once

#include <string>
#include <vector>

#include "calls/call.hpp"

namespace haligate::calls {

/// Where PSAPs reach this gateway. A member is empty, and so is its URI, if that face does not run.
struct LocationUris {
    /// Such as "https://lrf.example.net:9220".
    std::string held_url;
    /// Such as "lrf.example.net:5060".
    std::string sip_authority;
    bool sip_is_secure = false;

    static constexpr std::string_view held_path = "/l/";

    std::string held(const Call& call) const {
        return held_url.empty() ? "" : held_url + std::string(held_path) + call.token;
    }

    std::string sip(const Call& call) const {
        return sip_authority.empty() ? ""
                                     : (sip_is_secure ? "sips:" : "sip:") + call.token + '@' + sip_authority;
    }

    /// HELD's comes first, because some clients use only the first.
    std::vector<std::string> all(const Call& call) const {
        if (call.is_forwarded) {
            return {};
        }
        std::vector<std::string> uris{held(call), sip(call)};
        std::erase(uris, "");
        return uris;
    }
};

/// The pseudonym under which a PIDF-LO document names the caller (RFC 5985 clause 6.6).
inline std::string presence_entity(const Call& call) {
    return "pres:" + call.id + "@anonymous.invalid";
}

}  // namespace haligate::calls
