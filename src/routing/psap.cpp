#include "routing/psap.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "haligate/base/error.hpp"
#include "haligate/base/text.hpp"
#include "haligate/location/identity.hpp"

namespace haligate::routing {
namespace {

constexpr std::int64_t largest_pool = 10'000;

EsrkRange read_range(std::string_view item) {
    std::string digits;
    for (const std::string_view group : split(item, " -.()+/")) {
        digits += equals_ignoring_case(group, "to") ? "" : group;
    }
    const std::size_t width = digits.size() >= 20 ? digits.size() / 2 : digits.size();
    const std::string first = national_number(digits.substr(0, width));
    const std::string last = width == digits.size() ? first : national_number(digits.substr(width));
    if (!is_digits(digits) || first.size() != 10 || last.size() != 10 || first.starts_with('0') ||
        last < first) {
        throw BadInput(quote(item) +
                       " is neither a ten-digit ESRK nor a range such as 2025110100-2025110199");
    }
    return {*parse_integer(first), *parse_integer(last)};
}

/// For a SIP URI less its scheme: whether a host, and at most a port, follow any user (RFC 3261 clause 25.1).
bool has_host(std::string_view rest) {
    rest.remove_prefix(rest.find('@') + 1);
    const std::string_view host_port = rest.substr(0, rest.find_first_of(";?"));
    const std::size_t bracket = host_port.starts_with('[') ? host_port.find(']') : 0;
    const std::size_t colon = host_port.find(':', bracket);
    const std::string_view host = host_port.substr(0, colon);
    return !host.empty() && host.find_first_of(bracket == 0 ? "@,/%[]" : "@,/") == std::string_view::npos &&
           bracket != std::string_view::npos &&
           (colon == std::string_view::npos || is_digits(host_port.substr(colon + 1)));
}

}  // namespace

std::string checked_uri(std::string_view text) {
    text = trim(text);
    if (text.starts_with('<') && text.ends_with('>')) {
        text = text.substr(1, text.size() - 2);
    }
    const std::size_t colon = text.find(':');
    const std::string scheme = colon == std::string_view::npos ? "" : to_lower(text.substr(0, colon));
    if (const auto number = parse_phone_number(text);
        number && (scheme == "tel" || (scheme.empty() && text.find('@') == std::string_view::npos))) {
        return "tel:" + *number;
    }
    const std::string_view rest = trim(text.substr(colon + 1));
    const bool is_plain = std::ranges::all_of(rest, [](char c) {
        return c > ' ' && c <= '~' && std::string_view("<>\"\\{}").find(c) == std::string_view::npos;
    });
    if ((scheme != "sip" && scheme != "sips") || !has_host(rest) || !is_plain) {
        throw BadInput(quote(text) + " is not a sip:, sips: or tel: URI");
    }
    return scheme + ':' + std::string(rest);
}

std::string service_of(std::string_view urn) {
    const std::string lower = to_lower(trim(urn));
    const std::vector<std::string_view> labels =
        split(std::string_view(lower).substr(lower.rfind(':') + 1), ".");
    const bool is_specific = lower.starts_with("urn:") && labels.size() > 1 && labels[1] != "psap";
    return is_specific ? std::string(labels[1] == "ems" ? "ambulance" : labels[1]) : "";
}

EsrkRanges read_esrks(std::string_view text) {
    EsrkRanges ranges;
    std::int64_t count = 0;
    for (const std::string_view item : split(text, ",;[]\"")) {
        if (!trim(item).empty()) {
            const EsrkRange& range = ranges.emplace_back(read_range(item));
            count += range.last - range.first + 1;
        }
    }
    if (count > largest_pool) {
        throw BadInput(
            fmt::format("a pool holds at most {} ESRKs, and this one has {}", largest_pool, count));
    }
    return ranges;
}

std::string write_esrks(const EsrkRanges& ranges) {
    std::vector<std::string> items;
    for (const auto& [first, last] : ranges) {
        items.push_back(fmt::format("{}-{}", first, last));
    }
    return join(items, ",");
}

}  // namespace haligate::routing
