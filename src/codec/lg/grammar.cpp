#include "codec/lg/grammar.hpp"

#include <algorithm>
#include <array>

#include <fmt/core.h>

#include "codec/gad/explain.hpp"
#include "codec/lcs/fields.hpp"
#include "haligate/base/error.hpp"
#include "haligate/base/text.hpp"
#include "haligate/codec/gad.hpp"
#include "haligate/codec/octets.hpp"

namespace haligate::lg {
namespace {

using enum Syntax;

// TS 29.002 clause 17.7.13.

constexpr std::array client{
    Field{0x80, "lcsClientType", number, {}, "0 emergency,1 value added,2 operator,3 lawful intercept"}};
constexpr std::array location_info{Field{0x04, "networkNode-Number", address}};
constexpr std::array pcs_extensions{Field{0x80, "na-ESRK-Request"}};
constexpr std::array report_extensions{Field{0xA1, "slr-Arg-PCS-Extensions", group, pcs_extensions}};
constexpr std::array cell{Field{0x80, "cellGlobalIdOrServiceAreaId"}, Field{0x81, "laiFixedLength"}};
constexpr std::array serving_node{Field{0x80, "msc-Number", address}, Field{0x81, "sgsn-Number", address},
                                  Field{0x82, "mme-Number", document}};
constexpr std::string_view fulfilment = "0 met,1 not met";

constexpr auto report = std::to_array<Field>({
    {0x0A,
     "lcs-Event",
     number,
     {},
     "0 emergency origination,1 emergency release,2 MO-LR,5 emergency handover"},
    {0x30, "lcs-ClientID", group, client},
    {0x30, "lcsLocationInfo", group, location_info},
    {0x80, "msisdn", address},
    {0x81, "imsi", tbcd},
    {0x82, "imei", tbcd},
    {0x83, "na-ESRD", address},
    {0x84, "na-ESRK", address},
    {0x85, "locationEstimate", shape},
    {0x86, "ageOfLocationEstimate", number},
    {0xA7, "slr-ArgExtensionContainer", group, report_extensions},
    {0x88, "add-LocationEstimate", shape},
    {0x8B, "geranPositioningData"},
    {0x8C, "utranPositioningData"},
    {0xAD, "cellIdOrSai", group, cell},
    {0x91, "sai-Present"},
    {0x93, "accuracyFulfilmentIndicator", number, {}, fulfilment},
    {0x94, "velocityEstimate"},
    {0x98, "geranGANSSpositioningData"},
    {0x99, "utranGANSSpositioningData"},
    {0xBA, "targetServingNodeForHandover", group, serving_node},
    {0x9B, "utranAdditionalPositioningData"},
    {0x9C, "utranBaroPressureMeas", number},
    {0x9D, "utranCivicAddress", document},
});

constexpr std::array acknowledgement{Field{0x80, "na-ESRK", address}, Field{0x81, "na-ESRD", address}};

constexpr std::array location_type{
    Field{0x80, "locationEstimateType", number, {}, "0 current,1 current or last known,2 initial"}};
constexpr std::array response_time{
    Field{0x0A, "responseTimeCategory", number, {}, "0 low delay,1 delay tolerant"}};
constexpr std::array quality{
    Field{0x80, "horizontal-accuracy", accuracy}, Field{0x81, "verticalCoordinateRequest"},
    Field{0x82, "vertical-accuracy", vertical_accuracy}, Field{0xA3, "responseTime", group, response_time}};

constexpr auto request = std::to_array<Field>({
    {0x30, "locationType", group, location_type},
    {0x04, "mlc-Number", address},
    {0xA0, "lcs-ClientID", group, client},
    {0x81, "privacyOverride"},
    {0x82, "imsi", tbcd},
    {0x83, "msisdn", address},
    {0x85, "imei", tbcd},
    {0x86, "lcs-Priority", number, {}, "0 highest"},
    {0xA7, "lcs-QoS", group, quality},
    {0x89, "supportedGADShapes"},
});

constexpr auto answer = std::to_array<Field>({
    {0x04, "locationEstimate", shape},
    {0x80, "ageOfLocationEstimate", number},
    {0x82, "add-LocationEstimate", shape},
    {0x84, "geranPositioningData"},
    {0x85, "utranPositioningData"},
    {0xA6, "cellIdOrSai", group, cell},
    {0x87, "sai-Present"},
    {0x88, "accuracyFulfilmentIndicator", number, {}, fulfilment},
    {0x89, "velocityEstimate"},
    {0x8B, "geranGANSSpositioningData"},
    {0x8C, "utranGANSSpositioningData"},
    {0xAD, "targetServingNodeForHandover", group, serving_node},
    {0x8E, "utranAdditionalPositioningData"},
    {0x8F, "utranBaroPressureMeas", number},
    {0x90, "utranCivicAddress", document},
});

// ITU-T Q.773.

constexpr Field invoke_id{0x02, "invokeID", number};
constexpr Field operation{
    0x02, "opCode", number, {}, "83 provideSubscriberLocation,86 subscriberLocationReport"};
constexpr std::array invoke{invoke_id, Field{0x80, "linkedID", number}, operation,
                            Field{0x30, "argument", parameter}};
constexpr std::array outcome{operation, Field{0x30, "result", parameter}};
constexpr std::array return_result{invoke_id, Field{0x30, "resultretres", group, outcome}};
constexpr std::array return_error{
    invoke_id,
    Field{
        0x02,
        "errorCode",
        number,
        {},
        "1 unknownSubscriber,5 unidentifiedSubscriber,9 illegalSubscriber,12 illegalEquipment,"
        "21 facilityNotSupported,27 absentSubscriber,34 systemFailure,35 dataMissing,36 unexpectedDataValue,"
        "51 resourceLimitation,52 unauthorizedRequestingNetwork,53 unauthorizedLCSClient,"
        "54 positionMethodFailure,58 unknownOrUnreachableLCSClient"}};
constexpr std::array components{Field{0xA1, "invoke", group, invoke},
                                Field{0xA2, "returnResultLast", group, return_result},
                                Field{0xA3, "returnError", group, return_error}, Field{0xA4, "reject"}};
constexpr std::array transaction{Field{0x48, "otid"}, Field{0x49, "dtid"}, Field{0x6B, "dialoguePortion"},
                                 Field{0x6C, "components", group, components}};
constexpr std::array messages{Field{0x62, "TCAP Begin", group, transaction},
                              Field{0x64, "TCAP End", group, transaction},
                              Field{0x65, "TCAP Continue", group, transaction}};

constexpr std::string_view end_of_contents("\0\0", 2);

/// Switches often use the indefinite length, which ber::take() does not. Its end is left in `bytes`.
ber::Element take(std::string_view& bytes, int depth = 0) {
    const auto first = static_cast<unsigned char>(bytes.front());
    constexpr unsigned long_tag = 0x1F;
    if (bytes.size() < 2 || bytes[1] != '\x80' || !ber::is_constructed(first) ||
        (first & long_tag) == long_tag) {
        return ber::take(bytes);
    }
    constexpr int deepest = 16;
    std::string_view rest = bytes.substr(2);
    while (!rest.starts_with(end_of_contents)) {
        if (rest.empty() || depth > deepest) {
            throw BadInput(fmt::format("element {:02X} has no end", first));
        }
        if (take(rest, depth + 1).header.substr(1) == "\x80") {
            rest.remove_prefix(end_of_contents.size());
        }
    }
    const ber::Element element{first, bytes.substr(0, 2), bytes.substr(2, bytes.size() - 2 - rest.size())};
    bytes = rest;
    return element;
}

std::string number_meaning(const Field& field, std::string_view content) {
    if (content.empty() || content.size() > 4) {
        throw BadInput(fmt::format("{} is not a number of one to four octets", field.name));
    }
    std::string value = std::to_string(from_big_endian(content));
    for (const std::string_view known : split(field.values, ",")) {
        if (known.starts_with(value + ' ')) {
            return fmt::format("{} ({})", value, known.substr(value.size() + 1));
        }
    }
    return value;
}

class Walker {
public:
    explicit Walker(Explanation& explanation) : explanation_(explanation) {}

    void walk(std::string_view bytes, std::span<const Field> fields, int depth) {
        // Untagged members share a tag, and only their order tells them apart.
        std::vector<const Field*> seen;
        try {
            while (!bytes.empty()) {
                const ber::Element element = take(bytes);
                const auto field = std::ranges::find_if(fields, [&](const Field& any) {
                    return any.tag == element.tag && (fields.data() == components.data() ||
                                                      std::ranges::find(seen, &any) == seen.end());
                });
                seen.push_back(field != fields.end() ? &*field : &unknown_);
                visit(*seen.back(), element, depth);
                if (element.header.substr(1) == "\x80") {
                    explanation_.add(depth, end_of_contents, "end");
                    bytes.remove_prefix(end_of_contents.size());
                }
                is_past_first_component_ |= fields.data() == components.data();
            }
        } catch (const BadInput& error) {
            explanation_.add(depth, bytes, "unreadable");
            explanation_.add_fault(error.what());
        }
    }

    Contents contents;

private:
    void visit(const Field& field, const ber::Element& element, int depth) {
        if (field.syntax == group || field.syntax == parameter) {
            keep(field, element.content);
            explanation_.add(depth, element.header, field.name);
            walk(element.content, field.syntax == group ? field.members : members_of(field), depth + 1);
            return;
        }
        if (field.syntax == shape && element.content.size() > 1) {
            keep(field, element.content);
            explanation_.add(depth, element.header, field.name);
            const std::size_t explained = gad::explain(element.content, explanation_, depth + 1);
            if (explained < element.content.size()) {
                explanation_.add(depth + 1, element.content.substr(explained), unknown_.name);
            }
            return;
        }
        const std::string_view whole(element.header.data(), element.header.size() + element.content.size());
        try {
            explanation_.add(depth, whole, field.name, meaning(field, element.content));
        } catch (const BadInput& error) {
            explanation_.add(depth, whole, field.name);
            explanation_.add_fault(error.what());
            return;
        }
        keep(field, element.content);
        if (field.name == operation.name) {
            operation_ = from_big_endian(element.content);
        }
    }

    void keep(const Field& field, std::string_view content) {
        if (!is_past_first_component_) {
            contents.emplace(field.name, content);
        }
    }

    std::span<const Field> members_of(const Field& field) {
        const bool is_argument = field.name == "argument";
        if (operation_ == subscriber_location_report) {
            return is_argument ? std::span<const Field>(report) : acknowledgement;
        }
        if (operation_ == provide_subscriber_location) {
            return is_argument ? std::span<const Field>(request) : answer;
        }
        explanation_.add_fault(fmt::format("operation {} is not one of Lg's", operation_));
        return {};
    }

    static std::string meaning(const Field& field, std::string_view content) {
        switch (field.syntax) {
            case number:
                return number_meaning(field, content);
            case address:
                return lcs::read_tbcd(content.substr(content.empty() ? 0 : 1));
            case tbcd:
                return lcs::read_tbcd(content);
            case shape:
                return "a placeholder";
            case accuracy:
            case vertical_accuracy:
                if (content.size() != 1) {
                    throw BadInput(fmt::format("{} is not one octet", field.name));
                }
                return format_number(gad::uncertainty_of(from_big_endian(content) & 0x7FU,
                                                         field.syntax == accuracy ? gad::Scale::horizontal
                                                                                  : gad::Scale::altitude),
                                     1) +
                       " m";
            case document:
                return std::string(content);
            default:
                return "";
        }
    }

    static constexpr Field unknown_{.name = "not read"};

    Explanation& explanation_;
    std::uint32_t operation_ = 0;
    bool is_past_first_component_ = false;
};

}  // namespace

Contents walk(std::string_view octets, Explanation& explanation) {
    Walker walker(explanation);
    walker.walk(octets, messages, 0);
    return std::move(walker.contents);
}

}  // namespace haligate::lg
