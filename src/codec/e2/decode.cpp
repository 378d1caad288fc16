#include <algorithm>

#include <fmt/core.h>

#include "base/counts.hpp"
#include "codec/e2/parameters.hpp"
#include "codec/e2/tcap.hpp"
#include "haligate/codec/octets.hpp"

namespace haligate::e2 {
namespace {

using ber::Element;
using Elements = std::vector<Element>;

const Element* find(const Elements& elements, ber::Tag tag) {
    const auto found = std::ranges::find(elements, tag, &Element::tag);
    return found == elements.end() ? nullptr : &*found;
}

/// The id that opens a component, however broken the rest is.
std::optional<std::uint8_t> id_of(std::string_view component) {
    try {
        const Element id = ber::take(component);
        // An Invoke may add the id of the one that it answers.
        if (id.tag == tcap::component_id && (id.content.size() == 1 || id.content.size() == 2)) {
            return static_cast<std::uint8_t>(id.content.front());
        }
        return std::nullopt;
    } catch (const BadInput&) {
        return std::nullopt;
    }
}

/// Reads one package from the outside in, so that a refusal bears whatever ids were found before the fault.
class PackageReader {
public:
    PackageReader(const Wire& wire, Losses& losses) : wire_(wire), losses_(losses) {}

    Message read(std::string_view bytes) {
        const Elements portions =
            read_transaction_portion(bytes.substr(std::min(wire_.length_prefix, bytes.size())));
        if (type_ == tcap::abort) {
            const Element* cause = find(portions, tcap::abort_cause);
            message_.body =
                cause != nullptr ? static_cast<Abort>(from_big_endian(cause->content)) : Abort::by_user;
            return message_;
        }
        const Element* sequence = find(portions, tcap::components);
        if (sequence == nullptr) {
            refuse(Abort::incorrect_transaction_portion, "there is no component sequence");
        }
        const Element component = only_component(sequence->content);
        const Elements parts = or_refuse(Reject::badly_structured_component_portion,
                                         [&] { return ber::read_all(component.content); });
        message_.body = is_query() ? read_invoke(component.tag, parts) : read_answer(component.tag, parts);
        return message_;
    }

private:
    bool is_query() const {
        return type_ == tcap::query_with_permission || type_ == tcap::query_without_permission;
    }

    [[noreturn]] void refuse(Body reply, const std::string& cause) const {
        const bool expects_reply =
            type_ != tcap::response && type_ != tcap::abort && type_ != tcap::unidirectional;
        Message due{message_.transaction_id, message_.invoke_id, std::move(reply)};
        throw Malformed(cause, expects_reply ? std::optional(std::move(due)) : std::nullopt);
    }

    template <typename Step>
    std::invoke_result_t<Step> or_refuse(const Body& reply, Step step) const {
        try {
            return step();
        } catch (const UnusableValue& error) {
            refuse(Error::unexpected_data_value, error.what());
        } catch (const BadInput& error) {
            refuse(reply, error.what());
        }
    }

    Elements read_transaction_portion(std::string_view bytes) {
        type_ = from_big_endian(bytes.substr(0, 1));
        const bool is_conversation =
            type_ == tcap::conversation_with_permission || type_ == tcap::conversation_without_permission;
        const bool is_known =
            is_query() || is_conversation || type_ == tcap::response || type_ == tcap::abort;
        const Abort if_broken =
            is_known ? Abort::badly_structured_transaction_portion : Abort::unknown_package_type;
        Elements portions = or_refuse(if_broken, [&] {
            std::string_view content = ber::take(bytes).content;
            // A conversation bears its sender's id, and then ours.
            const std::size_t id_size = tcap::transaction_id_size * (is_conversation ? 2 : 1);
            const Element id = content.empty() ? Element() : ber::take(content);
            if (id.tag == tcap::transaction_id && id.content.size() == id_size) {
                message_.transaction_id = from_big_endian(id.content.substr(0, tcap::transaction_id_size));
            }
            if (!bytes.empty()) {
                throw BadInput(counted(bytes.size(), "octet follows", "octets follow") + " the package");
            }
            return ber::read_all(content);
        });
        if (!is_known) {
            refuse(Abort::unknown_package_type, fmt::format("E2 has no package of type {:02X}", type_));
        }
        if (is_conversation) {
            refuse(Abort::unassigned_transaction_id, "E2 holds no conversations");
        }
        if (!message_.transaction_id && type_ != tcap::abort) {
            refuse(Abort::incorrect_transaction_portion, "there is no transaction id of four octets");
        }
        return portions;
    }

    Element only_component(std::string_view sequence) {
        const Elements components =
            or_refuse(Reject::badly_structured_component_portion, [&] { return ber::read_all(sequence); });
        if (!components.empty()) {
            message_.invoke_id = id_of(components[0].content);
        }
        if (components.size() != 1) {
            const bool repeats_id = message_.invoke_id && id_of(components[1].content) == message_.invoke_id;
            refuse(repeats_id ? Reject::duplicate_invoke_id : Reject::incorrect_component_portion,
                   fmt::format("there are {} components instead of one", components.size()));
        }
        const Element& component = components[0];
        if (component.tag < tcap::invoke || component.tag > tcap::return_result_not_last) {
            refuse(Reject::unknown_component_type,
                   fmt::format("{:02X} is no type of component", component.tag));
        }
        return component;
    }

    std::string_view parameters_among(const Elements& parts) const {
        const auto found = std::ranges::find_if(parts, [&](const Element& part) {
            return tcap::holds_parameters(part.tag, wire_.parameters_tag);
        });
        if (found == parts.end()) {
            throw BadInput("there are no parameters");
        }
        return found->content;
    }

    Body read_invoke(ber::Tag type, const Elements& parts) const {
        if (type != tcap::invoke && type != tcap::invoke_not_last) {
            refuse(Reject::incorrect_component_portion, "the query holds no Invoke");
        }
        if (!message_.invoke_id || parts.size() < 2 ||
            (parts[1].tag != tcap::private_operation && parts[1].tag != tcap::national_operation)) {
            refuse(Reject::incorrect_component_portion, "the Invoke lacks its id or its operation code");
        }
        // This bit of the family only says that a reply is wanted.
        constexpr std::uint32_t reply_required = 0x8000;
        const std::uint32_t operation = from_big_endian(parts[1].content);
        if (parts[1].tag != wire_.operation_tag || parts[1].content.size() != 2 ||
            (operation | reply_required) != (wire_.operation | reply_required)) {
            refuse(Reject::unknown_operation,
                   fmt::format("operation {:04X} is not a position request", operation));
        }
        return or_refuse(Reject::incorrect_parameter,
                         [&] { return read_request(parameters_among(parts), wire_, losses_); });
    }

    Body read_answer(ber::Tag type, const Elements& parts) const {
        if (type == tcap::return_result || type == tcap::return_result_not_last) {
            return or_refuse(Reject::incorrect_parameter,
                             [&] { return read_response(parameters_among(parts), wire_, losses_); });
        }
        const Element* error = find(parts, tcap::private_error);
        if (type == tcap::return_error && error != nullptr) {
            return static_cast<Error>(from_big_endian(error->content));
        }
        const Element* problem = find(parts, tcap::problem);
        if (type == tcap::reject && problem != nullptr) {
            return static_cast<Reject>(from_big_endian(problem->content));
        }
        refuse(Reject::incorrect_component_portion, "the response holds no result, private error or problem");
    }

    const Wire& wire_;
    Losses& losses_;
    ber::Tag type_ = 0;
    Message message_;
};

}  // namespace

Message decode(std::string_view package, const Wire& wire, Losses& losses) {
    return PackageReader(wire, losses).read(package);
}

}  // namespace haligate::e2
