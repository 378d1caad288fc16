#include <functional>

#include <fmt/core.h>

#include "codec/e2/parameters.hpp"
#include "codec/e2/tcap.hpp"
#include "codec/e2/values.hpp"
#include "haligate/base/text.hpp"
#include "haligate/codec/e2_explain.hpp"
#include "haligate/codec/octets.hpp"

namespace haligate::e2 {
namespace {

// How each value is put into words, for both the summary and the explanation.

std::string named(std::uint32_t code, std::string_view name) {
    return name.empty() ? std::to_string(code) : fmt::format("{} ({})", code, name);
}

std::string degrees(double value) {
    return format_number(value, 6);
}

std::string metres(double value) {
    return format_number_up(value, 1) + " m";
}

std::string confidence(int percent) {
    return percent == 0 ? "unknown" : fmt::format("{}%", percent);
}

std::string source_text(int source, const Dialect& dialect) {
    return named(source, dialect.rules.name_of_source(source));
}

/// What the content of an element is made of.
enum class Scope {
    stream,
    package,
    components,
    invoke,
    result,
    failure,
    request,
    response,
    information,
    unknown
};

using Meaning = std::function<std::string(std::string_view content)>;

/// An element that may stand in a scope. It has a meaning, or opens another scope.
struct Known {
    Scope scope;
    ber::Tag tag;
    std::string_view name;
    Meaning meaning;
    Scope inner = Scope::unknown;
};

template <typename Enum>
std::string code_and_name(std::string_view content) {
    return named(from_big_endian(content), name_of(static_cast<Enum>(from_big_endian(content))));
}

template <typename Enum, std::size_t Count>
Meaning coded_by(const std::array<std::uint8_t, Count>& codes) {
    return [&codes](std::string_view content) {
        const std::optional<Enum> value = with_code<Enum>(read_octet(content), codes);
        return named(from_big_endian(content), value ? name_of(*value) : "unknown");
    };
}

std::string as_number(std::string_view content) {
    return content.empty() ? "none" : std::to_string(from_big_endian(content));
}

std::string as_text(std::string_view content) {
    return std::string(content);
}

std::string as_time(std::string_view content) {
    return format_time(read_time(content));
}

std::string as_operation(std::string_view content) {
    return fmt::format("family {}, specifier {}", from_big_endian(content) >> 8U & 0x7FU,
                       from_big_endian(content) & 0xFFU);
}

std::vector<Known> envelope(const Wire& wire) {
    using enum Scope;
    std::vector<Known> known{
        {stream, tcap::unidirectional, "Unidirectional", {}, package},
        {stream, tcap::query_with_permission, "Query With Permission", {}, package},
        {stream, tcap::query_without_permission, "Query Without Permission", {}, package},
        {stream, tcap::response, "Response", {}, package},
        {stream, tcap::conversation_with_permission, "Conversation With Permission", {}, package},
        {stream, tcap::conversation_without_permission, "Conversation Without Permission", {}, package},
        {stream, tcap::abort, "Abort", {}, package},
        {package, tcap::transaction_id, "Transaction id", as_number},
        {package, tcap::abort_cause, "Cause", code_and_name<Abort>},
        {package, tcap::dialogue, "Dialogue portion"},
        {package, tcap::components, "Components", {}, components},
        {components, tcap::invoke, "Invoke", {}, invoke},
        {components, tcap::invoke_not_last, "Invoke (not last)", {}, invoke},
        {components, tcap::return_result, "Return Result", {}, result},
        {components, tcap::return_result_not_last, "Return Result (not last)", {}, result},
        {components, tcap::return_error, "Return Error", {}, failure},
        {components, tcap::reject, "Reject", {}, failure},
        {invoke, tcap::private_operation, "Private operation", as_operation},
        {invoke, tcap::national_operation, "National operation", as_operation},
        {failure, tcap::private_error, "Error", code_and_name<Error>},
        {failure, tcap::national_error, "National error", as_number},
        {failure, tcap::problem, "Problem", code_and_name<Reject>}};
    for (const Scope component : {invoke, result, failure}) {
        known.push_back({component, tcap::component_id, "Invoke id", as_number});
    }
    for (const ber::Tag tag :
         {wire.parameters_tag, tcap::universal_sequence, tcap::parameter_sequence, tcap::parameter_set}) {
        known.insert(known.end(), {{invoke, tag, "ESPOSREQ", {}, request},
                                   {result, tag, "esposreq", {}, response},
                                   {failure, tag, "Parameters"}});
    }
    return known;
}

std::vector<Known> grammar(const Dialect& dialect) {
    using enum Scope;
    const Wire& wire = dialect.wire;
    const auto as_source = [&](std::string_view content) {
        return source_text(read_octet(content), dialect);
    };
    std::vector<Known> known = envelope(wire);
    known.insert(
        known.end(),
        {{request, wire.request.esme_id[0], "ESME id", as_text},
         {request, wire.request.request_type[0], "Request type", coded_by<RequestType>(wire.request_types)},
         {request, wire.request.esrk[0], "ESRK", read_digits},
         {request, wire.request.callback[0], "Callback number", read_digits},
         {request, wire.request.esrd[0], "ESRD", read_digits},
         {response, wire.response.result[0], "Position Result", coded_by<Result>(wire.results)},
         {response, wire.response.position_information[0], "Position Information", {}, information},
         {response, wire.response.callback[0], "Callback number", read_digits},
         {response, wire.response.esrd[0], "ESRD", read_digits},
         {response, wire.response.call_time[0], "Time of call", as_time},
         {response, wire.response.min[0], "MIN", read_digits},
         {response, wire.response.imsi[0], "IMSI", read_digits},
         {response, wire.response.call_status[0], "Mobile call status", as_number},
         {response, wire.response.company_id[0], "Company id", as_text},
         {response, wire.response.location_description[0], "Location Description", as_text},
         {information, wire.position_information.time[0], "Time", as_time},
         {information, wire.position_information.source[0], "Position Source", as_source}});
    return known;
}

class Explainer {
public:
    Explainer(const Dialect& dialect, Explanation& out)
        : wire_(dialect.wire), known_(grammar(dialect)), out_(out) {}

    void package(std::string_view bytes) {
        if (const std::string_view prefix = bytes.substr(0, wire_.length_prefix); !prefix.empty()) {
            out_.add(0, prefix, "Length", as_number(prefix));
        }
        elements(bytes.substr(std::min(wire_.length_prefix, bytes.size())), Scope::stream, 0);
    }

private:
    static constexpr int deepest = 12;

    void elements(std::string_view bytes, Scope scope, int depth) {
        while (!bytes.empty()) {
            std::optional<ber::Header> header;
            try {
                header = ber::read_header(bytes);
            } catch (const BadInput& error) {
                out_.add_fault(error.what());
            }
            if (!header) {
                out_.add(depth, bytes, "Unreadable");
                return;
            }
            // What there is of a truncated element is still worth showing.
            const std::string_view whole = bytes.substr(0, header->size + header->content_size);
            element({header->tag, whole.substr(0, header->size), whole.substr(header->size)}, scope, depth);
            bytes.remove_prefix(whole.size());
        }
    }

    void element(const ber::Element& given, Scope scope, int depth) {
        const std::optional<ber::Element> inner =
            scope >= Scope::request ? explicitly_tagged(given) : std::nullopt;
        const std::string_view content = inner.value_or(given).content;
        const std::string_view whole(given.header.data(), given.header.size() + given.content.size());
        const std::string_view header = whole.substr(0, whole.size() - content.size());
        if (scope == Scope::information && ber::is_alike(given.tag, wire_.position_information.position[0])) {
            out_.add(depth, header, "Geographic Position");
            position(content, depth + 1);
            return;
        }
        const auto known = std::ranges::find_if(known_, [&](const Known& candidate) {
            return candidate.scope == scope && ber::is_alike(candidate.tag, given.tag);
        });
        const bool is_known = known != known_.end();
        const bool holds_elements = ber::is_constructed(inner.value_or(given).tag) && depth < deepest;
        if (holds_elements && scope == Scope::request) {
            out_.add(depth, header, "Group");
            elements(content, scope, depth + 1);
        } else if (holds_elements) {
            out_.add(depth, header, is_known ? known->name : "Unknown element");
            elements(content, is_known ? known->inner : Scope::unknown, depth + 1);
        } else if (is_known && known->meaning) {
            out_.add(depth, whole, known->name, meaning_of(*known, content));
        } else {
            out_.add(depth, whole, "Unknown element");
        }
    }

    static std::string meaning_of(const Known& known, std::string_view content) {
        try {
            return known.meaning(content);
        } catch (const BadInput& error) {
            return fmt::format("unreadable, as {}", error.what());
        }
    }

    void position(std::string_view content, int depth) {
        static constexpr std::array shapes{"point", "point with uncertainty",
                                           "point with altitude and uncertainty"};
        std::optional<Position> p;
        try {
            p = read_position(content);
        } catch (const BadInput& error) {
            out_.add(depth, content, "Unreadable", error.what());
            return;
        }
        if (!p) {
            out_.add(depth, content, "Presentation", "location not available");
            return;
        }
        const auto field = [&](std::size_t size, std::string_view name, const std::string& meaning) {
            out_.add(depth, content.substr(0, size), name, meaning);
            content.remove_prefix(size);
        };
        const std::uint32_t indicators = from_big_endian(content.substr(0, 1));
        field(1, "Presentation",
              fmt::format("{}, screening {}", (indicators & 0xCU) == 0 ? "allowed" : "restricted",
                          indicators & 3U));
        const auto shape = static_cast<std::uint32_t>(p->shape);
        field(1, "Shape", named(shape, shapes.at(shape)));
        field(3, "Latitude", degrees(p->latitude * latitude_step));
        field(3, "Longitude", degrees(p->longitude * longitude_step));
        if (p->shape == Position::Shape::point) {
            return;
        }
        field(1, "Uncertainty", metres(wire_.horizontal_uncertainty.metres(p->uncertainty)));
        if (p->shape == Position::Shape::circle_with_altitude) {
            field(2, "Altitude", metres(p->altitude));
            field(1, "Altitude uncertainty",
                  metres(wire_.altitude_uncertainty.metres(p->altitude_uncertainty)));
        }
        field(1, "Confidence", confidence(p->confidence));
    }

    const Wire& wire_;
    std::vector<Known> known_;
    Explanation& out_;
};

/// The gateway's own reader is the judge of what is wrong.
void add_faults(std::string_view package, const Wire& wire, Explanation& out) {
    Losses losses;
    try {
        decode(package, wire, losses);
    } catch (const Malformed& error) {
        out.add_fault(error.what());
        return;
    }
    for (const Loss& loss : losses.all()) {
        out.add_fault(loss.item + ": " + loss.reason);
    }
}

std::string position_text(const std::optional<Position>& p, const Wire& wire) {
    if (!p) {
        return "location not available";
    }
    std::string centre = degrees(p->latitude * latitude_step) + ", " + degrees(p->longitude * longitude_step);
    if (p->shape == Position::Shape::point) {
        return centre;
    }
    return fmt::format("{} within {}, confidence {}", centre,
                       metres(wire.horizontal_uncertainty.metres(p->uncertainty)), confidence(p->confidence));
}

}  // namespace

bool looks_like_e2(std::string_view bytes, const Wire& wire) {
    return bytes.size() > wire.length_prefix && tcap::may_open_package(bytes[wire.length_prefix]);
}

Explanation explain(std::string_view bytes, const Dialect& dialect) {
    Explanation out;
    Explainer explainer(dialect, out);
    Framer framer(dialect.wire);
    framer.add(bytes);
    try {
        while (const std::optional<std::string_view> package = framer.next()) {
            explainer.package(*package);
            add_faults(*package, dialect.wire, out);
        }
        if (!framer.rest().empty()) {
            add_faults(framer.rest(), dialect.wire, out);
        }
    } catch (const BadInput& error) {
        out.add_fault(error.what());
    }
    explainer.package(framer.rest());
    return out;
}

std::string summarise(const Response& response, const Dialect& dialect) {
    const Wire& wire = dialect.wire;
    std::vector<std::string> lines;
    const auto line = [&](std::string_view name, const std::string& value) {
        lines.push_back(value.empty() ? "" : fmt::format("{}: {}", name, value));
    };
    line("Position Result",
         named(wire.results.at(static_cast<std::size_t>(response.result)), name_of(response.result)));
    if (const auto& information = response.information) {
        const std::optional<Position>& p = information->position;
        line("Position Source", information->source ? source_text(*information->source, dialect) : "");
        line("Time", information->time ? format_time(*information->time) : "");
        line("Position", position_text(p, wire));
        if (p && p->shape == Position::Shape::circle_with_altitude) {
            line("Altitude", fmt::format("{} within {}", metres(p->altitude),
                                         metres(wire.altitude_uncertainty.metres(p->altitude_uncertainty))));
        }
    }
    line("Callback number", response.callback);
    line("ESRD", response.esrd);
    line("MIN", response.min);
    line("IMSI", response.imsi);
    line("Company id", response.company_id);
    line("Location Description", response.location_description);
    return join(lines, "\n");
}

}  // namespace haligate::e2
