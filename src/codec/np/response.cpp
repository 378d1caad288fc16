#include <array>

#include "haligate/codec/np.hpp"
#include "haligate/codec/pidf.hpp"

namespace haligate::np {
namespace {

struct Names {
    std::string_view root;
    std::string_view outcome;
};

/// By Action.
constexpr std::array<Names, 4> names{{{"QUERY-RESPONSE", "RESPONSE"},
                                      {"ADD-RESPONSE", "RESULT"},
                                      {"MODIFY-RESPONSE", "RESULT"},
                                      {"DELETE-RESPONSE", "POINT"}}};

void write(xml::Writer& out, const Error& error) {
    out.open("ERROR").leaf("CODE", error.code).leaf("MESSAGE", error.message).close();
}

void write(xml::Writer& out, const CivicAddress& address) {
    Losses none_once_validated;
    pidf::write_civic(out.open("CIVIC-ADDRESS"), address, none_once_validated);
    out.close();
}

void write(xml::Writer& out, const Invalid& invalid) {
    out.open("INVALID");
    for (const std::string& field : invalid.fields) {
        out.leaf("FIELD", field);
    }
    if (!invalid.value.empty()) {
        out.leaf("VALUE", invalid.value);
    }
    if (!invalid.alternatives.empty()) {
        out.open("ALTERNATIVES");
        for (const CivicAddress& alternative : invalid.alternatives) {
            write(out, alternative);
        }
        out.close();
    }
    out.leaf("MESSAGE", invalid.message).close();
}

void write(xml::Writer& out, const Outcome& outcome) {
    if (const std::optional<Identity>& identity = outcome.identity) {
        out.open("IDENTITY").leaf(identity->radio == Radio::wifi ? "MAC" : "BT-PDA", identity->text).close();
    }
    if (outcome.error) {
        write(out, *outcome.error);
    } else if (outcome.invalid) {
        write(out, *outcome.invalid);
    } else if (!outcome.uri.empty()) {
        out.leaf("URI", outcome.uri).leaf("CMA", outcome.cma);
    } else if (!outcome.civic.empty()) {
        write(out, outcome.civic);
    } else {
        out.open("OK").close();
    }
}

}  // namespace

std::string write_response(const Response& response) {
    const Names& name = names.at(static_cast<std::size_t>(response.action));
    xml::Writer out(xml::declaration);
    out.open(name.root);
    for (const Outcome& outcome : response.outcomes) {
        // Table 7.17 alone has a form for the outcome of a whole request.
        if (!outcome.identity && response.action == Action::remove) {
            write(out, outcome);
        } else {
            write(out.open(name.outcome), outcome);
            out.close();
        }
    }
    if (!response.next.empty()) {
        out.leaf("NEXT", response.next);
    }
    return out.finish();
}

std::string write_error(const Error& error) {
    xml::Writer out(xml::declaration);
    write(out, error);
    return out.finish();
}

}  // namespace haligate::np
