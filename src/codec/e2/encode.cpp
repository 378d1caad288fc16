#include <algorithm>
#include <ranges>

#include "codec/e2/readdress.hpp"
#include "codec/e2/tcap.hpp"
#include "codec/e2/values.hpp"
#include "haligate/base/text.hpp"
#include "haligate/codec/octets.hpp"

namespace haligate::e2 {
namespace {

/// A run of parameters, in which one without content is left out.
class Parameters {
public:
    explicit Parameters(const Wire& wire) : wire_(wire) {}

    void add(const Wire::Tags& tags, std::string content) {
        if (content.empty()) {
            return;
        }
        for (const ber::Tag tag : std::views::reverse(tags)) {
            content = ber::write(tag, content);
        }
        bytes_ += content;
    }

    void add_octet(const Wire::Tags& tags, std::optional<int> value) {
        add(tags, value ? to_big_endian(*value, 1) : "");
    }

    void add_time(const Wire::Tags& tags, std::optional<Time> time) {
        add(tags, time ? write_time(*time, wire_) : "");
    }

    void add_digits(const Wire::Tags& tags, const std::string& digits, const std::string& header) {
        add(tags, digits.empty() ? "" : write_digits(digits, header, wire_));
    }

    void add_id(const Wire::Tags& tags, const std::string& id) {
        if (!id.empty() && !is_id(id)) {
            throw BadInput(quote(id) + " is not an id of up to 15 ASCII characters");
        }
        add(tags, id);
    }

    const std::string& bytes() const { return bytes_; }

private:
    const Wire& wire_;
    std::string bytes_;
};

std::string parameters_of(const Request& request, const Wire& wire) {
    const auto& tags = wire.request;
    Parameters caller(wire);
    caller.add_digits(tags.callback, request.callback, wire.digits.callback);
    caller.add_digits(tags.esrd, request.esrd, wire.digits.esrd);

    Parameters all(wire);
    all.add_id(tags.esme_id, request.esme_id);
    all.add_octet(tags.request_type, wire.request_types.at(static_cast<std::size_t>(request.type)));
    all.add_digits(tags.esrk, request.esrk, wire.digits.esrk);
    all.add(tags.callback_wrapper, caller.bytes());
    return ber::write(wire.parameters_tag, all.bytes());
}

std::string parameters_of(const Response& response, const Wire& wire) {
    Parameters information(wire);
    if (const auto& given = response.information) {
        information.add_time(wire.position_information.time, given->time);
        information.add(wire.position_information.position, write_position(given->position, wire));
        information.add_octet(wire.position_information.source, given->source);
    }
    const auto& tags = wire.response;
    Parameters all(wire);
    all.add_octet(tags.result, wire.results.at(static_cast<std::size_t>(response.result)));
    all.add(tags.position_information, information.bytes());
    all.add_digits(tags.callback, response.callback, wire.digits.callback);
    all.add_digits(tags.esrd, response.esrd, wire.digits.esrd);
    all.add_time(tags.call_time, response.call_time);
    all.add_digits(tags.min, response.min, wire.digits.min);
    all.add_digits(tags.imsi, response.imsi, wire.digits.imsi);
    all.add_octet(tags.call_status, response.call_status);
    all.add_id(tags.company_id, response.company_id);
    all.add(tags.location_description, response.location_description);
    return ber::write(wire.parameters_tag, all.bytes());
}

/// Gives the package for each kind of body.
struct PackageWriter {
    const Message& message;
    const Wire& wire;

    std::string operator()(const Request& request) const {
        return with_component(
            tcap::query_with_permission, tcap::invoke,
            ber::write(wire.operation_tag, to_big_endian(wire.operation, 2)) + parameters_of(request, wire));
    }

    std::string operator()(const Response& response) const {
        return with_component(tcap::response, tcap::return_result, parameters_of(response, wire));
    }

    std::string operator()(Error error) const {
        return with_component(
            tcap::response, tcap::return_error,
            ber::write(tcap::private_error, to_big_endian(static_cast<unsigned>(error), 1)) +
                ber::write(wire.parameters_tag, ""));
    }

    std::string operator()(Reject problem) const {
        return with_component(tcap::response, tcap::reject,
                              ber::write(tcap::problem, to_big_endian(static_cast<unsigned>(problem), 2)) +
                                  ber::write(tcap::parameter_sequence, ""));
    }

    std::string operator()(Abort cause) const {
        const std::string octet = to_big_endian(static_cast<unsigned>(cause), 1);
        return package(tcap::abort, cause == Abort::by_user ? "" : ber::write(tcap::abort_cause, octet));
    }

    std::string with_component(ber::Tag type, ber::Tag component, const std::string& content) const {
        const std::string id =
            ber::write(tcap::component_id, message.invoke_id ? to_big_endian(*message.invoke_id, 1) : "");
        return package(type, ber::write(tcap::components, ber::write(component, id + content)));
    }

    std::string package(ber::Tag type, const std::string& content) const {
        const auto& id = message.transaction_id;
        return ber::write(
            type, ber::write(tcap::transaction_id, id ? to_big_endian(*id, tcap::transaction_id_size) : "") +
                      content);
    }
};

}  // namespace

std::string encode(const Message& message, const Wire& wire) {
    const std::string package = std::visit(PackageWriter{message, wire}, message.body);
    const std::size_t length = package.size() + (wire.prefix_counts_itself ? wire.length_prefix : 0);
    return to_big_endian(static_cast<std::uint32_t>(length), wire.length_prefix) + package;
}

void readdress(std::string& answer, const Message& query, const Wire& wire) {
    const auto overwrite = [&](const ber::Element& id, std::uint32_t number) {
        std::ranges::copy(to_big_endian(number, id.content.size()),
                          answer.begin() + (id.content.data() - answer.data()));
    };
    std::string_view rest = std::string_view(answer).substr(wire.length_prefix);
    rest = ber::take(rest).content;
    overwrite(ber::take(rest), query.transaction_id.value());
    rest = ber::take(rest).content;  // the sequence of components
    rest = ber::take(rest).content;  // its one component
    overwrite(ber::take(rest), query.invoke_id.value());
}

}  // namespace haligate::e2
