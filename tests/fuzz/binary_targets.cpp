#include "fuzz/targets.hpp"
#include "haligate/codec/aml.hpp"
#include "haligate/codec/e2_explain.hpp"
#include "haligate/codec/gad.hpp"
#include "haligate/codec/lg.hpp"
#include "haligate/codec/octets.hpp"
#include "haligate/codec/slg.hpp"
#include "haligate/codec/smpp.hpp"
#include "kit/invariants.hpp"

namespace haligate::fuzz {
namespace {

using kit::require;

void fuzz_ber(std::string_view input) {
    const auto elements = unless_refused<BadInput>([&] { return ber::read_all(input); });
    if (!elements) {
        return;
    }
    std::string joined;
    for (const ber::Element& element : *elements) {
        joined.append(element.header).append(element.content);
        const std::string written = ber::write(element.tag, element.content);
        const ber::Element again = ber::read_all(written).at(0);
        require(again.tag == element.tag && again.content == element.content,
                "an element is read as written");
    }
    require(joined == input, "the elements are the whole input");
}

/// The packages that come before the stream ends or is refused.
std::vector<std::string> packages_in(std::string_view stream, std::size_t read_size) {
    e2::Framer framer(kit::e2_dialect().wire);
    std::vector<std::string> packages;
    for (std::size_t start = 0; start < stream.size(); start += read_size) {
        framer.add(stream.substr(start, read_size));
        try {
            while (const std::optional<std::string_view> package = framer.next()) {
                packages.emplace_back(*package);
            }
        } catch (const BadInput&) {
            break;
        }
    }
    return packages;
}

void check_package(std::string_view package) {
    const e2::Dialect& dialect = kit::e2_dialect();
    Losses losses;
    std::optional<e2::Message> message;
    try {
        message = e2::decode(package, dialect.wire, losses);
    } catch (const e2::Malformed& error) {
        if (error.reply) {
            require(packages_in(e2::encode(*error.reply, dialect.wire), 1000).size() == 1,
                    "a refusal can be sent");
        }
        return;
    }
    if (const auto* response = std::get_if<e2::Response>(&message->body)) {
        e2::summarise(*response, dialect);
        check_location(e2::location_of(*response, dialect, losses));
    } else if (std::holds_alternative<e2::Request>(message->body)) {
        require(e2::decode(e2::encode(*message, dialect.wire), dialect.wire, losses) == message,
                "a request can be passed on");
    }
}

void fuzz_e2(std::string_view input) {
    const std::vector<std::string> packages = packages_in(input, input.size());
    require(packages == packages_in(input, 3), "a stream has the same packages however it is split");
    for (const std::string& package : packages) {
        check_package(package);
    }
    e2::explain(input, kit::e2_dialect());
}

void fuzz_e2_description(std::string_view input) {
    constexpr int dispatchable = 57;
    Losses losses;
    const e2::Response response{.information = e2::PositionInformation{.source = dispatchable},
                                .location_description = std::string(input)};
    check_location(e2::location_of(response, kit::e2_dialect(), losses));
}

void fuzz_gad(std::string_view input) {
    Losses losses;
    const Location location{.geodetic = gad::read(input, losses),
                            .motion = gad::read_velocity(input, losses)};
    check_location(location);
    gad::explain(input);
    if (location.geodetic) {
        require(
            gad::read(gad::write(*location.geodetic, losses, gad::Precision::scalable), losses).has_value(),
            "a shape can be written again");
    }
}

void fuzz_positioning_data(std::string_view input) {
    using enum lcs::MethodList;
    Losses losses;
    std::vector<lcs::MethodUse> uses = lcs::read_eutran_methods(input, losses);
    for (const lcs::MethodList list : {geran, utran, ganss, additional}) {
        const std::vector<lcs::MethodUse> more = lcs::read_methods(list, input);
        uses.insert(uses.end(), more.begin(), more.end());
    }
    const std::vector<std::string> sources = lcs::sources_of(uses);
    for (const std::string& name : sources) {
        require(kit::methods().find(name) != nullptr, "the mapping tables know every method");
    }
    check_location({.geodetic = Geodetic{Circle{{48, 2}, 30}}, .sources = sources});
}

void fuzz_slg(std::string_view input) {
    if (input.size() < diameter::header_size) {
        return;
    }
    unless_refused<BadInput>([&] { return diameter::Message::length_of(input); });
    // Few mutations would leave the length right.
    const std::string octets =
        input[0] + to_big_endian(static_cast<std::uint32_t>(input.size()), 3).append(input.substr(4));
    const auto message = unless_refused<BadInput>([&] { return diameter::Message::parse(octets); });
    if (!message) {
        return;
    }
    const std::string answer =
        diameter::answer_to(*message, {"gmlc.example.test", "example.test"}, diameter::result::success)
            .octets();
    require(diameter::result_of(diameter::Message::parse(answer)) == diameter::result::success,
            "any message can be answered");
    Losses losses;
    if (!message->is_request) {
        check_location(slg::read_answer(*message, losses).estimate.location);
    } else if (const auto report =
                   unless_refused<slg::BadReport>([&] { return slg::read_report(*message, losses); })) {
        check_location(report->estimate.location);
    }
}

void fuzz_map(std::string_view input) {
    Losses losses;
    lg::looks_like_lg(input);
    lg::explain(input);
    if (const auto message = unless_refused<BadInput>([&] { return lg::read(input, losses); })) {
        check_location(message->estimate.location);
    }
}

void fuzz_aml_sms(std::string_view input) {
    Losses losses;
    const std::string text = aml::find_text(input).value_or(std::string(input));
    if (const auto message = unless_refused<BadInput>([&] { return aml::read_text(text, losses); })) {
        message->caller();
        check_location(message->location);
    }
}

void fuzz_smpp(std::string_view input) {
    for (std::string_view stream = input; !stream.empty();) {
        const std::string_view before = stream;
        const auto pdu =
            unless_refused<BadInput>([&] { return smpp::take_pdu(stream); }).value_or(std::nullopt);
        if (!pdu) {
            return;
        }
        require(smpp::write(*pdu) == before.substr(0, before.size() - stream.size()),
                "a PDU is written as it was read");
        smpp::describe(pdu->status);
        if (const auto message = unless_refused<BadInput>([&] { return smpp::read_short_message(*pdu); })) {
            require(pdu->body.find(message->user_data) != std::string::npos,
                    "the user data is part of the PDU");
        }
    }
}

}  // namespace

std::vector<Target> binary_targets() {
    return {{"ber", fuzz_ber},
            {"e2", fuzz_e2},
            {"e2-description", fuzz_e2_description},
            {"gad", fuzz_gad},
            {"positioning-data", fuzz_positioning_data},
            {"slg", fuzz_slg},
            {"map", fuzz_map},
            {"aml-sms", fuzz_aml_sms},
            {"smpp", fuzz_smpp}};
}

}  // namespace haligate::fuzz
