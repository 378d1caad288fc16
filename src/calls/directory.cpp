#include "calls/directory.hpp"

#include <algorithm>
#include <ranges>

#include "location/stand_in.hpp"

namespace haligate::calls {
namespace {

// The first character of an index key tells its kind.
constexpr char token_key = 't';
constexpr char esrk_key = 'k';
constexpr char number_key = 'n';
constexpr char imsi_key = 's';
constexpr char imei_key = 'e';
constexpr char uri_key = 'u';
/// 911 and seven digits of an IMEI, which two phones can share.
constexpr char stand_in_key = 'x';

/// Without the check digit or software version, which some networks send and some do not.
std::string imei_body(const std::string& imei) {
    return imei.substr(0, 14);
}

}  // namespace

bool Directory::same_number(const std::string& a, const std::string& b) const {
    return a == b || international_number(a, country_code_) == international_number(b, country_code_) ||
           '+' + a == b || a == '+' + b;
}

std::vector<std::string> Directory::caller_keys(const Identities& identities) const {
    std::vector<std::string> keys{imsi_key + identities.imsi, imei_key + imei_body(identities.imei),
                                  uri_key + identities.uri};
    if (!is_stand_in(national_number(identities.msisdn))) {
        keys.push_back(number_key + international_number(identities.msisdn, country_code_));
    }
    std::erase_if(keys, [](const std::string& key) { return key.size() == 1; });
    return keys;
}

std::vector<std::string> Directory::keys_of(const Call& call) const {
    const Identities& identities = call.identities;
    std::vector<std::string> keys;
    if (!call.superseded) {
        keys = caller_keys(identities);
        if (const std::string callback = callback_number(identities);
            is_stand_in(national_number(callback))) {
            keys.push_back(stand_in_key + national_number(callback));
        }
        // Switches differ on whether the check digit is one of the seven.
        if (identities.msisdn.empty() && identities.imei.size() == 15) {
            keys.push_back(stand_in_key + callback_number({.imei = imei_body(identities.imei)}));
        }
    }
    keys.push_back(token_key + call.token);
    if (!identities.esrk.empty()) {
        keys.push_back(esrk_key + international_number(identities.esrk, country_code_));
    }
    std::ranges::sort(keys);
    keys.erase(std::unique(keys.begin(), keys.end()), keys.end());
    return keys;
}

void Directory::unlist(const Call& call) {
    for (const std::string& key : keys_of(call)) {
        index_.remove(key, call);
    }
}

void Directory::put(const CallPtr& call) {
    CallPtr& slot = calls_[call->id];
    if (slot && (slot->identities != call->identities || slot->superseded != call->superseded)) {
        unlist(*slot);
    }
    slot = call;
    for (const std::string& key : keys_of(*call)) {
        index_.put(key, call);
    }
}

void Directory::remove(const std::string& id) {
    if (const CallPtr call = by_id(id)) {
        unlist(*call);
        calls_.erase(id);
    }
}

CallPtr Directory::by_id(const std::string& id) const {
    const CallPtr* found = calls_.find(id);
    return found == nullptr ? nullptr : *found;
}

CallPtr Directory::latest_under(const std::string& key) const {
    const std::span<const CallPtr> calls = index_.under(key);
    return calls.empty() ? nullptr : calls.back();
}

CallPtr Directory::by_token(const std::string& token) const {
    return latest_under(token_key + token);
}

CallPtr Directory::by_esrk(const std::string& esrk) const {
    return latest_under(esrk_key + international_number(esrk, country_code_));
}

std::vector<CallPtr> Directory::sharing_esrk(const std::string& esrk) const {
    return esrk.empty() ? std::vector<CallPtr>()
                        : under(esrk_key + international_number(esrk, country_code_));
}

std::vector<CallPtr> Directory::under(const std::string& key) const {
    const std::span<const CallPtr> calls = index_.under(key);
    return {calls.rbegin(), calls.rend()};
}

std::vector<CallPtr> Directory::sharing_identity(const Identities& keys) const {
    std::vector<CallPtr> found;
    for (const std::string& key : caller_keys(keys)) {
        for (const CallPtr& call : std::views::reverse(index_.under(key))) {
            if (std::ranges::find(found, call) == found.end()) {
                found.push_back(call);
            }
        }
    }
    return found;
}

/// The readings of a number that caller_keys() does not make.
std::vector<CallPtr> Directory::by_number(const Identities& keys) const {
    const std::string& number = keys.msisdn;
    if (is_stand_in(national_number(number))) {
        std::vector<CallPtr> found = under(stand_in_key + national_number(number));
        if (found.size() > 1) {
            std::erase_if(found, [&](const CallPtr& call) {
                return keys.esrd.empty() || !same_number(call->identities.esrd, keys.esrd);
            });
        }
        return found;
    }
    // Ten digits may be a whole foreign number, and other countries' national numbers may lack a prefix.
    const std::string bare = number.substr(number.starts_with('+') ? 1 : 0);
    std::vector<CallPtr> found = under(number_key + bare);
    if (found.empty()) {
        found = under(number_key + country_code_ + bare);
        std::erase_if(found, [&](const CallPtr& call) {
            return number.starts_with('+') && call->identities.msisdn != bare;
        });
    }
    return found;
}

bool Directory::contradict(const Identities& a, const Identities& b) const {
    const auto both = [&](std::string Identities::* member) {
        return !(a.*member).empty() && !(b.*member).empty();
    };
    const bool numbers_count = both(&Identities::msisdn) && !is_stand_in(national_number(a.msisdn)) &&
                               !is_stand_in(national_number(b.msisdn));
    return (numbers_count && !same_number(a.msisdn, b.msisdn)) ||
           (both(&Identities::imsi) && a.imsi != b.imsi) ||
           (both(&Identities::imei) && imei_body(a.imei) != imei_body(b.imei));
}

CallPtr Directory::find(const Identities& keys) const {
    if (CallPtr call = keys.esrk.empty() ? nullptr : by_esrk(keys.esrk)) {
        // Clients that must send some number often repeat the ESRK as that number.
        Identities caller = keys;
        if (same_number(caller.msisdn, caller.esrk)) {
            caller.msisdn.clear();
        }
        if (!contradict(call->identities, caller)) {
            return call;
        }
    }
    std::vector<CallPtr> found = sharing_identity(keys);
    if (found.empty() && !keys.msisdn.empty()) {
        found = by_number(keys);
    } else {
        std::erase_if(found, [&](const CallPtr& call) { return contradict(call->identities, keys); });
    }
    return found.size() == 1 ? found.front() : nullptr;
}

std::vector<CallPtr> Directory::all() const {
    std::vector<CallPtr> all;
    all.reserve(calls_.size());
    calls_.for_each([&](const CallPtr& call) { all.push_back(call); });
    return all;
}

}  // namespace haligate::calls
