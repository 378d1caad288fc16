#include "codec/e2/parameters.hpp"

#include <fmt/core.h>

#include "codec/e2/values.hpp"
#include "haligate/base/text.hpp"
#include "haligate/base/unicode.hpp"

namespace haligate::e2 {
namespace {

/// None if it is primitive or broken.
std::vector<ber::Element> children_of(const ber::Element& element) {
    try {
        return ber::read_all(ber::is_constructed(element.tag) ? element.content : "");
    } catch (const BadInput&) {
        return {};
    }
}

/// A sequence's parameters, found by tag in any order. Those that nobody asks for are skipped.
class Parameters {
public:
    Parameters(std::string_view content, Losses& losses)
        : elements_(ber::read_all(content)), losses_(losses) {}

    /// Replaces each element that is wrapped around this parameter with what it holds.
    void unwrap(const Wire::Tags& tags) {
        std::vector<ber::Element> unwrapped;
        for (const ber::Element& element : elements_) {
            const std::vector<ber::Element> children = children_of(element);
            if (std::ranges::any_of(children,
                                    [&](const auto& child) { return ber::is_alike(child.tag, tags[0]); })) {
                unwrapped.insert(unwrapped.end(), children.begin(), children.end());
            } else {
                unwrapped.push_back(element);
            }
        }
        elements_ = std::move(unwrapped);
    }

    std::optional<std::string_view> find(const Wire::Tags& tags) const {
        std::optional<std::string_view> content;
        for (const ber::Element& element : elements_) {
            if (!ber::is_alike(element.tag, tags[0])) {
                continue;
            }
            if (content) {
                // Two keys could name two callers.
                throw BadInput(fmt::format("parameter {:02X} is there twice", element.tag));
            }
            content = explicitly_tagged(element).value_or(element).content;
        }
        return content;
    }

    std::string_view require(const Wire::Tags& tags, std::string_view name) const {
        const std::optional<std::string_view> content = find(tags);
        if (!content) {
            throw BadInput(fmt::format("{} is missing", name));
        }
        return *content;
    }

    /// Leaves `value` alone if the parameter is absent or bad.
    template <typename Value, typename Reader>
    void read(const Wire::Tags& tags, const char* name, Value& value, Reader reader) const {
        if (const std::optional<std::string_view> content = find(tags)) {
            try {
                value = reader(*content);
            } catch (const BadInput& error) {
                losses_.dropped(name, error.what());
            }
        }
    }

private:
    std::vector<ber::Element> elements_;
    Losses& losses_;
};

PositionInformation read_information(std::string_view content, const Wire& wire, Losses& losses) {
    const auto& tags = wire.position_information;
    const Parameters parameters(content, losses);
    PositionInformation information;
    parameters.read(tags.time, "GeneralizedTime", information.time, read_time);
    parameters.read(tags.position, "GeographicPosition", information.position, read_position);
    parameters.read(tags.source, "PositionSource", information.source, read_octet);
    return information;
}

}  // namespace

std::optional<ber::Element> explicitly_tagged(const ber::Element& element) {
    const std::vector<ber::Element> children = children_of(element);
    return children.size() == 1 && ber::is_universal(children[0].tag) ? std::optional(children[0])
                                                                      : std::nullopt;
}

Request read_request(std::string_view parameters, const Wire& wire, Losses& losses) {
    const auto& tags = wire.request;
    Parameters given(parameters, losses);
    given.unwrap(tags.callback);
    const std::string_view id = given.require(tags.esme_id, "ESMEIdentification");
    const std::string_view type = given.require(tags.request_type, "PositionRequestType");

    Request request{.esme_id = std::string(trim(id))};
    if (!is_id(request.esme_id)) {
        throw UnusableValue("ESMEIdentification is not 1 to 15 ASCII characters");
    }
    if (type.size() != 1) {
        throw UnusableValue("PositionRequestType is not one octet");
    }
    request.type =
        with_code<RequestType>(read_octet(type), wire.request_types).value_or(RequestType::initial);
    given.read(tags.esrk, "ESRK", request.esrk, read_digits);
    given.read(tags.callback, "CallbackNumber", request.callback, read_digits);
    given.read(tags.esrd, "ESRD", request.esrd, read_digits);

    if (request.type == RequestType::test || !request.esrk.empty() || !request.callback.empty()) {
        return request;
    }
    if (given.find(tags.esrk) || given.find(tags.callback)) {
        throw UnusableValue(join({"the key is unusable", join(losses.describe(), "; ")}, ": "));
    }
    throw BadInput("there is neither an ESRK nor a CallbackNumber");
}

Response read_response(std::string_view parameters, const Wire& wire, Losses& losses) {
    const auto& tags = wire.response;
    const Parameters given(parameters, losses);
    Response response;
    const int code = read_octet(given.require(tags.result, "PositionResult"));
    if (const std::optional<Result> result = with_code<Result>(code, wire.results)) {
        response.result = *result;
    } else {
        losses.changed("PositionResult", fmt::format("{} is unknown, and is read as not available", code));
    }
    given.read(tags.position_information, "PositionInformation", response.information,
               [&](std::string_view content) { return read_information(content, wire, losses); });
    given.read(tags.callback, "CallbackNumber", response.callback, read_digits);
    given.read(tags.esrd, "ESRD", response.esrd, read_digits);
    given.read(tags.call_time, "time of the call", response.call_time, read_time);
    given.read(tags.min, "MobileIdentificationNumber", response.min, read_digits);
    given.read(tags.imsi, "IMSI", response.imsi, read_digits);
    given.read(tags.call_status, "MobileCallStatus", response.call_status, read_octet);
    response.company_id = clean_text(given.find(tags.company_id).value_or(""));
    response.location_description = given.find(tags.location_description).value_or("");
    return response;
}

}  // namespace haligate::e2
