#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

/// Diameter messages: RFC 6733 clauses 3 and 4. No dictionary is needed, so no AVP can fail a whole message.
namespace haligate::diameter {

inline constexpr std::uint32_t vendor_3gpp = 10415;
inline constexpr std::size_t header_size = 20;

/// Names an AVP.
struct Tag {
    std::uint32_t code = 0;
    std::uint32_t vendor = 0;
    /// How it is sent. It plays no part in finding one.
    bool is_mandatory = true;
};

namespace tag {
inline constexpr Tag user_name{1};
inline constexpr Tag host_ip_address{257};
inline constexpr Tag auth_application_id{258};
inline constexpr Tag vendor_specific_application_id{260};
inline constexpr Tag session_id{263};
inline constexpr Tag origin_host{264};
inline constexpr Tag supported_vendor_id{265};
inline constexpr Tag vendor_id{266};
inline constexpr Tag result_code{268};
inline constexpr Tag product_name{269, 0, false};
inline constexpr Tag disconnect_cause{273};
inline constexpr Tag auth_session_state{277};
inline constexpr Tag failed_avp{279};
inline constexpr Tag error_message{281, 0, false};
inline constexpr Tag destination_realm{283};
inline constexpr Tag proxy_info{284};
inline constexpr Tag destination_host{293};
inline constexpr Tag origin_realm{296};
inline constexpr Tag experimental_result{297};
inline constexpr Tag experimental_result_code{298};
}  // namespace tag

struct Avp {
    Avp(Tag name, std::string_view octets) : tag(name), data(octets) {}
    Avp(Tag name, std::uint32_t number);

    /// Nothing unless it is four octets long.
    std::optional<std::uint32_t> number() const;

    Tag tag;
    std::string data;
};

/// The AVPs of a message or of a group.
struct Avps {
    /// Reads as far as the lengths make sense.
    static Avps parse(std::string_view octets);
    std::string octets() const;

    /// These four give the first of that name: null, nothing or empty if there is none.
    const Avp* find(Tag name) const;
    std::optional<std::uint32_t> number(Tag name) const;
    std::string_view text(Tag name) const;
    Avps group(Tag name) const;

    Avps& add(Tag name, std::uint32_t number);
    /// An empty value is left out.
    Avps& add(Tag name, std::string_view octets);
    Avps& add(Tag name, const Avps& group) { return add(name, group.octets()); }

    std::vector<Avp> all;
    /// An AVP had an impossible length, so it and whatever followed it are missing.
    bool is_cut_short = false;
};

struct Message {
    /// Throws BadInput unless the header is Diameter's and its length is that of `octets`.
    static Message parse(std::string_view octets);
    /// The whole length, from the first four octets. Throws BadInput if they cannot begin a message.
    static std::size_t length_of(std::string_view start);
    std::string octets() const;

    std::uint32_t command = 0;
    std::uint32_t application = 0;
    bool is_request = true;
    bool is_proxiable = false;
    bool is_error = false;
    std::uint32_t hop_by_hop = 0;
    std::uint32_t end_to_end = 0;
    Avps avps;
};

/// A node's DiameterIdentity and realm.
struct Origin {
    std::string host;
    std::string realm;
};

/// A Result-Code, or with a vendor an Experimental-Result.
struct Result {
    std::uint32_t code = 0;
    std::uint32_t vendor = 0;
    bool operator==(const Result&) const = default;
};

namespace result {
inline constexpr Result success{2001};
inline constexpr Result command_unsupported{3001};
inline constexpr Result too_busy{3004};
inline constexpr Result application_unsupported{3007};
inline constexpr Result unknown_peer{3010};
inline constexpr Result out_of_space{4002};
inline constexpr Result invalid_avp_value{5004};
inline constexpr Result missing_avp{5005};
inline constexpr Result no_common_application{5010};
inline constexpr Result unable_to_comply{5012};
inline constexpr Result invalid_avp_length{5014};
}  // namespace result

/// Its code is 0 if the answer has none.
Result result_of(const Message& answer);
Origin origin_of(const Message& message);

/// What RFC 6733 clause 6.2 asks of any answer. `cause` becomes its Error-Message.
Message answer_to(const Message& request, const Origin& own, Result result, std::string_view cause = "");

}  // namespace haligate::diameter
