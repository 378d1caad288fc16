#include "network/lost/lost_mapper.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "haligate/base/error.hpp"
#include "haligate/base/text.hpp"

namespace haligate::network {
namespace {

constexpr std::size_t most_remembered = 20'000;
constexpr Duration longest_memory = std::chrono::hours(1);
constexpr std::string_view alarm_id = "routing.lost";

/// A mapping has a URI for each scheme by which its PSAP can be reached. Empty if none will do for a call.
std::string uri_for_calls(const lost::Mapping& mapping) {
    for (const std::string_view scheme : {"sip", "tel:"}) {
        for (const std::string& uri : mapping.uris) {
            try {
                if (starts_ignoring_case(uri, scheme)) {
                    return routing::checked_uri(uri);
                }
            } catch (const BadInput&) {
                continue;
            }
        }
    }
    return "";
}

}  // namespace

LostMapper::LostMapper(LostSettings settings, net::EventLoop& loop, Alarms& alarms)
    : settings_(std::move(settings)),
      loop_(loop),
      alarms_(alarms),
      client_(loop, {.version = net::HttpClient::Version::http1, .tls = settings_.fetch.tls}) {}

void LostMapper::find(const routing::Place& place, const std::string& service, Done done) {
    Losses losses;
    const std::string body =
        lost::write_request({.location = place,
                             .service = service.empty() ? settings_.service : "urn:service:sos." + service,
                             .recursive = true},
                            losses);
    if (const auto known = remembered_.find(body);
        known != remembered_.end() && loop_.now() < known->second.expires) {
        done(known->second.psaps, "");
    } else if (loop_.uptime() < next_try_) {
        done({}, "the server failed a moment ago");
    } else {
        send(settings_.url, {body, loop_.uptime() + settings_.fetch.timeout, std::move(done)});
    }
}

void LostMapper::send(const std::string& url, const Query& query) {
    client_.send(net::Url::parse(url), lost_post(query.body),
                 std::max(query.deadline - loop_.uptime(), Duration(1)),
                 [this, query](const net::HttpResult& result) {
                     if (!result.response) {
                         next_try_ = loop_.uptime() + settings_.retry_after;
                         fail(result.failure, query);
                         return;
                     }
                     lost::Response response;
                     try {
                         if (result.response->status / 100 != 2) {
                             throw BadInput(fmt::format("its HTTP status was {}", result.response->status));
                         }
                         Losses losses;
                         response = lost::read_response(result.response->body, losses);
                     } catch (const BadInput& error) {
                         fail(fmt::format("the server's answer cannot be used: {}", error.what()), query);
                         return;
                     }
                     take(response, query);
                 });
}

void LostMapper::take(const lost::Response& response, Query query) {
    if (!response.redirect.empty()) {
        const auto next = settings_.redirects.find(to_lower(response.redirect));
        if (next == settings_.redirects.end()) {
            fail(fmt::format("the server redirects to {}, which is not in routing.lost.redirects",
                             quote(response.redirect)),
                 query);
        } else if (++query.redirects > most_lost_redirects) {
            fail("the servers redirect in a loop", query);
        } else {
            send(next->second, query);
        }
        return;
    }
    alarms_.clear(alarm_id);
    // The server's default knows less of the caller than the cell does.
    if (!response.errors.empty() || response.has_warning("defaultMappingReturned")) {
        query.done({}, response.errors.empty()
                           ? "the server has only a default for this place"
                           : "the server answered " + quote(response.errors.front().code));
        return;
    }
    Memory memory{.expires = loop_.now() + longest_memory};
    for (const lost::Mapping& mapping : response.mappings) {
        if (std::string uri = uri_for_calls(mapping); !uri.empty()) {
            memory.psaps.push_back({std::move(uri), mapping.display_name});
            memory.expires = std::min(memory.expires, mapping.expires.value_or(Time::min()));
        }
    }
    if (!memory.psaps.empty() && memory.expires > loop_.now()) {
        if (remembered_.size() >= most_remembered) {
            remembered_.clear();
        }
        remembered_[query.body] = memory;
    }
    query.done(memory.psaps, memory.psaps.empty() ? "no mapping has a sip:, sips: or tel: URI" : "");
}

void LostMapper::fail(const std::string& cause, const Query& query) {
    alarms_.raise({std::string(alarm_id), cause,
                   "Calls are routed on the imported boundaries and cells, or by default.",
                   "Check the LoST server, and routing.lost."});
    query.done({}, cause);
}

}  // namespace haligate::network
