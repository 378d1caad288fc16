#include "haligate/codec/nq.hpp"

#include <algorithm>
#include <array>

#include <fmt/core.h>

#include "haligate/base/error.hpp"
#include "haligate/base/text.hpp"
#include "haligate/location/geometry.hpp"

namespace haligate::nq {
namespace {

/// Every example in the standard closes <ca:ROOM> with </ROOM>.
held::Response read_forgivingly(std::string_view bytes, Losses& losses) {
    constexpr std::string_view wrong_end = "</ROOM>";
    const std::size_t start = bytes.find("<ca:ROOM>");
    const std::size_t end = start == bytes.npos ? start : bytes.find("</", start);
    if (end == bytes.npos || !bytes.substr(end).starts_with(wrong_end)) {
        return held::read_response(bytes, losses);
    }
    return held::read_response(std::string(bytes).replace(end, wrong_end.size(), "</ca:ROOM>"), losses);
}

std::string code_in_use(std::string_view code) {
    static constexpr std::array codes{"requestError", "unsupportedMessage", "timeout", "notLocatable",
                                      "badIdentifier"};
    for (const char* known : codes) {
        if (equals_ignoring_case(code, known)) {
            return known;
        }
    }
    return equals_ignoring_case(code, "locationUnknown") ? "notLocatable" : "generalLisError";
}

void write_candidate(xml::Writer& out, const Candidate& candidate, Time now) {
    Losses ignored;
    out.open("locationResponse").attribute("xmlns", held::xml_namespace);
    out.open("presence").attribute("xmlns", "urn:ietf:params:xml:ns:pidf");
    out.attribute("entity", "pres:reference-point@anonymous.invalid");
    out.open("tuple").attribute("id", candidate.from_els ? "elsLocation" : "neadLocation");
    out.open("status").open("geopriv").attribute("xmlns", "urn:ietf:params:xml:ns:pidf:geopriv10");
    out.open("location-info");
    if (candidate.geocode) {
        // Nq is the one place where a geocode is written as a shape. Its method token marks it as one.
        pidf::write_shape(out, Geodetic{Point{candidate.geocode->point}}, ignored);
    }
    pidf::write_civic(out, candidate.civic, ignored);
    out.close().open("usage-rules").close().leaf("method", candidate.method()).close().close();
    out.leaf("timestamp", format_time(std::chrono::floor<std::chrono::seconds>(now)));
}

}  // namespace

std::string_view Candidate::method() const {
    if (radio == Radio::wifi) {
        return from_els ? "ELS-WiFi" : "NEAD-WiFi";
    }
    return from_els ? "ELS-BLE" : "NEAD-BLE";
}

std::string write_target(std::string_view base, const Query& query) {
    const std::size_t mark = std::min(base.find('?'), base.size());
    std::string_view path = base.substr(0, mark);
    path = path.substr(0, path.find_last_not_of('/') + 1);
    if (to_lower(path).ends_with(to_lower(resource))) {
        path.remove_suffix(resource.size());
    }
    const std::string parameters = join({std::string(base.substr(std::min(mark + 1, base.size()))),
                                         query.ue_mac ? "UEMACAddress=" + format_mac(*query.ue_mac) : "",
                                         query.corr_id.empty() ? "" : "Corr-ID=" + query.corr_id},
                                        "&");
    return fmt::format("{}{}/{}{}{}", path, resource, format_mac(query.reference_point),
                       parameters.empty() ? "" : "?", parameters);
}

Answer read_answer(std::string_view bytes, Losses& losses) {
    held::Response response = read_forgivingly(bytes, losses);
    if (response.error) {
        return {.error = {code_in_use(response.error->code), response.error->message}};
    }
    Location& location = response.document.location;
    if (location.civic.empty()) {
        throw BadInput("the answer holds neither a civic address nor an error");
    }
    // Whatever its token or shape, a position in this message is only a geocode.
    if (location.geodetic && !response.document.geocode) {
        response.document.geocode = Geocode{centre_of(location.geodetic->shape)};
    }
    return {Candidate{std::move(location.civic), response.document.geocode,
                      to_upper(location.method).ends_with("-BLE") ? Radio::bluetooth : Radio::wifi,
                      starts_ignoring_case(location.method, "ELS-")}};
}

std::string write_answer(const Answer& answer, Time now) {
    xml::Writer out(xml::declaration);
    if (answer.candidate) {
        write_candidate(out, *answer.candidate, now);
    } else {
        // Not held::write_error(), whose badIdentifier asks for a caller's identity.
        out.open("error").attribute("xmlns", held::xml_namespace).attribute("code", answer.error.code);
        out.open("message").attribute("xml:lang", "en").text(answer.error.message);
    }
    return out.finish();
}

}  // namespace haligate::nq
