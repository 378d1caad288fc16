#include "fuzz/targets.hpp"
#include "haligate/codec/filter.hpp"
#include "haligate/codec/location_json.hpp"
#include "haligate/codec/lost.hpp"
#include "haligate/codec/namf.hpp"
#include "haligate/codec/np.hpp"
#include "haligate/codec/nq.hpp"
#include "kit/invariants.hpp"
#include "network/aml/form_body.hpp"
#include "network/intake/bodies.hpp"

// Where a target reads again what it wrote, any exception is a finding: a peer's text has broken our answer.
namespace haligate::fuzz {
namespace {

using kit::require;

void fuzz_aml_form(std::string_view input) {
    Losses losses;
    network::is_signed_with(input, "key");
    if (const std::optional<aml::Message> message = network::read_form_body(input, losses)) {
        check_location(message->location);
        const aml::Message forwarded =
            network::read_form_body(network::write_form_body(*message), losses).value_or(aml::Message());
        require(forwarded.identities == message->identities, "a forwarded message names the same caller");
    }
}

void fuzz_intake(std::string_view input) {
    const net::HttpRequest request{.target = "/v1/calls?msisdn=2025550123", .body = std::string(input)};
    using Reader = std::function<void(const net::HttpRequest&, calls::Report&)>;
    for (const Reader& read : {Reader(network::read_new_call), Reader(network::read_new_location)}) {
        const auto report = unless_refused<BadInput>([&] {
            calls::Report filled;
            read(request, filled);
            return filled;
        });
        if (report) {
            check_location(report->location);
            Losses losses;
            const json::Value stored = json::parse(json::write(json::to_json(report->identities)));
            require(json::read_identities(stored, losses) == report->identities,
                    "identities are read as they are stored");
        }
    }
}

void fuzz_namf(std::string_view input) {
    Losses losses;
    if (const auto report =
            unless_refused<BadInput>([&] { return namf::read_notification(json::parse(input), losses); })) {
        check_location(report->estimate.location);
    }
    check_location(namf::read_answer({200, std::string(input)}, losses).estimate.location);
}

void fuzz_pidf(std::string_view input) {
    Losses losses;
    if (const auto response = unless_refused<BadInput>([&] { return held::read_response(input, losses); })) {
        check_location(response->document.location);
    }
}

void fuzz_held(std::string_view input) {
    std::string written;
    try {
        written = held::write_request(held::read_request(input));
    } catch (const held::Error& error) {
        written = held::write_error(error);
    }
    xml::parse(written);
}

void check_mlp_request(const xml::Element& eme_lir) {
    Losses losses;
    mlp::Response answer;
    for (const mlp::Target& target : mlp::read_request(eme_lir).targets) {
        unless_refused<mlp::Result>([&] { return mlp::identities_of(target, losses); });
        answer.positions.push_back({target});
    }
    static const mapping::Etsi etsi;
    xml::parse(mlp::write_response(answer, {}, {kit::methods(), etsi}, Time(), losses));
}

void fuzz_mlp(std::string_view input) {
    mlp::without_passwords(input);
    const auto envelope = unless_refused<BadInput>([&] { return mlp::read_envelope(input); });
    if (!envelope) {
        return;
    }
    try {
        if (envelope->service.name == "eme_lir") {
            check_mlp_request(envelope->service);
            return;
        }
        Losses losses;
        const mlp::Response response =
            mlp::read_response(*envelope, {.method_extension = true}, kit::methods(), losses);
        for (const mlp::Position& position : response.positions) {
            check_location(position.location);
        }
    } catch (const mlp::Result& result) {
        xml::parse(mlp::write_gem(result, mlp::Version::v3_5));
    }
}

void fuzz_lost(std::string_view input) {
    Losses losses;
    try {
        xml::parse(lost::write_request(lost::read_request(input, losses), losses));
    } catch (const lost::Problem& problem) {
        xml::parse(lost::write_response({.errors = {problem}}));
    }
    unless_refused<BadInput>([&] { return lost::read_response(input, losses); });
}

void fuzz_np(std::string_view input) {
    np::Response response;
    try {
        const np::Request request = np::read_request(input);
        require(!request.owner.empty(), "a request has an owner");
        for (const np::Entry& entry : request.entries) {
            response.outcomes.push_back(
                {.identity = entry.identity, .invalid = entry.fault, .uri = entry.uri, .cma = entry.cma});
        }
    } catch (const BadInput& error) {
        response.outcomes.push_back({.error = np::Error{"400", error.what()}});
    }
    xml::parse(np::write_response(response));
}

void fuzz_nq(std::string_view input) {
    Losses losses;
    if (const auto answer = unless_refused<BadInput>([&] { return nq::read_answer(input, losses); })) {
        const std::string relayed = nq::write_answer(*answer, Time());
        require(!held::read_response(relayed, losses).document.location.geodetic,
                "a geocode never reads as a position");
        check_location({.civic = answer->candidate.value_or(nq::Candidate()).civic});
    }
}

void fuzz_filter(std::string_view input) {
    if (const auto filters = unless_refused<BadInput>([&] { return filter::read(input); })) {
        filter::check_size(*filters);
    }
}

}  // namespace

std::vector<Target> text_targets() {
    return {{"aml-form", fuzz_aml_form}, {"intake", fuzz_intake}, {"namf", fuzz_namf},
            {"pidf", fuzz_pidf},         {"held", fuzz_held},     {"mlp", fuzz_mlp},
            {"lost", fuzz_lost},         {"np", fuzz_np},         {"nq", fuzz_nq},
            {"filter", fuzz_filter}};
}

}  // namespace haligate::fuzz
