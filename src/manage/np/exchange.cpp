#include "manage/np/exchange.hpp"

#include <algorithm>

#include "haligate/base/text.hpp"

namespace haligate::manage {
namespace {

using Status = nead::Result::Status;

/// Names an address element that cannot be taken.
struct BadElement : BadInput {
    BadElement(std::string element, const std::string& cause) : BadInput(cause), name(std::move(element)) {}
    std::string name;
};

bool means_all(const np::Entry& entry) {
    return equals_ignoring_case(entry.identity.text, "all");
}

std::string not_an_identity(const np::Identity& identity) {
    return quote(identity.text) + " is not twelve hexadecimal digits, such as A0-12-34-56-78-90";
}

/// A misspelt element is refused rather than left out: it may be the floor or the unit.
address::TypedAddress to_typed(const np::Address& sent, const address::ColumnNames& names) {
    using Kind = address::ColumnNames::Meaning::Kind;
    address::TypedAddress typed{.line = sent.line};
    for (const auto& [name, value] : sent.values) {
        const auto meaning = names.find(name);
        if (equals_ignoring_case(name, "civicAddress") || (meaning && meaning->kind == Kind::line)) {
            typed.line = join({typed.line, value}, ", ");
        } else if (!meaning || meaning->kind != Kind::field) {
            throw BadElement(name, quote(name) + " is not an element of a civic address");
        } else if (meaning->field != CivicField::LMKP && typed.fields.has(meaning->field)) {
            throw BadElement(name, quote(name) + " is given twice, but a reference point has one address");
        } else {
            typed.fields.add(meaning->field, value);
        }
    }
    return typed;
}

void set_outcome(np::Outcome& outcome, nead::Result result, const np::Entry& entry, np::Action action) {
    const auto fail = [&](const char* code) { outcome.error = {code, std::move(result.message)}; };
    if (result.status == Status::invalid) {
        const auto blames = [&](const char* field) { return std::ranges::count(result.fields, field) > 0; };
        const std::string value = blames("CMA") ? entry.cma : "";
        outcome.invalid = {result.fields, result.message, blames("URI") ? entry.uri : value,
                           result.alternatives};
    } else if (result.status == Status::exists) {
        fail("702");
    } else if (result.status == Status::missing) {
        fail(action == np::Action::modify ? "712" : "unavailable");
    } else if (!result.is_ok()) {
        fail(result.status == Status::unauthorized ? "unauthorized" : "unavailable");
    }
}

/// Gives the NEAM's results, in turn, to those records that have not failed already.
void set_outcomes(np::Response& response, std::vector<nead::Result> results, const np::Request& request) {
    auto result = results.begin();
    for (std::size_t i = 0; i < request.entries.size(); ++i) {
        if (np::Outcome& outcome = response.outcomes[i]; !outcome.error && !outcome.invalid) {
            set_outcome(outcome, std::move(*result++), request.entries[i], request.action);
        }
    }
}

np::Response provision(const NpExchange& exchange, const np::Request& request) {
    np::Response response{request.action};
    std::vector<nead::Draft> drafts;
    for (const np::Entry& entry : request.entries) {
        np::Outcome& outcome = response.outcomes.emplace_back(np::Outcome{entry.identity, {}, entry.fault});
        const std::optional<Mac> mac = parse_mac(entry.identity.text);
        if (!outcome.invalid && !mac) {
            outcome.invalid = {{std::string(nead::identity_name(entry.identity.radio))},
                               not_an_identity(entry.identity)};
        }
        try {
            if (!outcome.invalid) {
                drafts.push_back(exchange.neam.check(
                    request.owner, {*mac, entry.identity.radio, to_typed(entry.address, exchange.names),
                                    entry.uri, entry.cma}));
            }
        } catch (const BadElement& error) {
            outcome.invalid = {{error.name}, error.what()};
        }
    }
    const auto mode = request.action == np::Action::add ? nead::Neam::Mode::add : nead::Neam::Mode::modify;
    set_outcomes(response, exchange.neam.store(exchange.user, std::move(drafts), mode), request);
    return response;
}

np::Response remove(const NpExchange& exchange, const np::Request& request) {
    if (request.entries.empty()) {
        exchange.neam.remove_all(exchange.user, request.owner);
        return {request.action, {np::Outcome()}};
    }
    np::Response response{request.action};
    std::vector<Mac> macs;
    for (const np::Entry& entry : request.entries) {
        np::Outcome& outcome = response.outcomes.emplace_back(np::Outcome{entry.identity});
        if (const std::optional<Mac> mac = parse_mac(entry.identity.text)) {
            macs.push_back(*mac);
        } else {
            outcome.error = {"unavailable", not_an_identity(entry.identity)};
        }
    }
    set_outcomes(response, exchange.neam.remove(exchange.user, request.owner, macs), request);
    return response;
}

np::Outcome found(const nead::Record& record) {
    const nead::Submission& submitted = record.submitted;
    return {.identity = np::Identity{submitted.radio, nead::format_identity(submitted.mac, submitted.radio)},
            .civic = record.civic,
            .uri = submitted.els_uri,
            .cma = submitted.cma};
}

np::Outcome look_up(const NpExchange& exchange, const std::string& owner, const np::Identity& identity) {
    const std::optional<Mac> mac = parse_mac(identity.text);
    if (!mac) {
        return {identity, np::Error{"unavailable", not_an_identity(identity)}};
    }
    // Asked on behalf of this owner alone, whomever else the user acts for (6.2.1, item 14).
    const nead::User agent{exchange.user.name, {nead::owner_name(owner)}};
    try {
        const std::optional<nead::Record> record = exchange.neam.find(agent, *mac);
        return record
                   ? found(*record)
                   : np::Outcome{identity, np::Error{"unavailable", "this reference point does not exist"}};
    } catch (const nead::Forbidden& error) {
        return {identity, np::Error{"unauthorized", error.what()}};
    }
}

nead::Search search_of(const NpExchange& exchange, const np::Request& request) {
    if (!request.after.empty() && parse_integer(request.after).value_or(-1) < 0) {
        throw BadInput("AFTER holds the NEXT of the page before, not " + quote(request.after));
    }
    address::TypedAddress typed = to_typed(request.civic_filter, exchange.names);
    nead::Search search{.range = {request.owner, parse_integer(request.after).value_or(0)},
                        .civic = std::move(typed.fields),
                        .els_uris = request.uri_filter,
                        .cmas = request.cma_filter,
                        .text = std::move(typed.line),
                        .most = exchange.page_size};
    const auto has_first_radio = [&](const np::Entry& entry) {
        return entry.identity.radio == request.entries.front().identity.radio;
    };
    if (!request.entries.empty() && std::ranges::all_of(request.entries, has_first_radio)) {
        search.radio = request.entries.front().identity.radio;
    }
    return search;
}

np::Response query(const NpExchange& exchange, const np::Request& request) {
    np::Response response{request.action};
    const bool has_filter =
        !request.civic_filter.empty() || !request.uri_filter.empty() || !request.cma_filter.empty();
    if (!std::ranges::all_of(request.entries, means_all)) {
        if (has_filter || std::ranges::any_of(request.entries, means_all)) {
            throw BadInput("a query names reference points or searches for them, but not both");
        }
        for (const np::Entry& entry : request.entries) {
            response.outcomes.push_back(look_up(exchange, request.owner, entry.identity));
        }
        return response;
    }
    const nead::Page page = exchange.neam.search(exchange.user, search_of(exchange, request));
    std::ranges::transform(page.records, std::back_inserter(response.outcomes), found);
    if (page.next) {
        response.next = std::to_string(*page.next);
    } else if (has_filter && page.records.empty() && request.after.empty()) {
        response.outcomes.push_back(
            {{}, np::Error{"unavailable", "no reference point of this owner matches"}});
    }
    return response;
}

}  // namespace

np::Response NpExchange::answer(const np::Request& request) const {
    user.require_owner(nead::owner_name(request.owner));
    if (request.action == np::Action::query) {
        return query(*this, request);
    }
    return request.action == np::Action::remove ? remove(*this, request) : provision(*this, request);
}

np::Response refuse_all(const np::Request& request, const np::Error& error) {
    np::Response response{request.action};
    for (const np::Entry& entry : request.entries) {
        response.outcomes.push_back({entry.identity, error});
    }
    if (response.outcomes.empty()) {
        response.outcomes.push_back({{}, error});
    }
    return response;
}

}  // namespace haligate::manage
