#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "haligate/location/identity.hpp"
#include "haligate/location/location.hpp"

/// Advanced Mobile Location: what a handset says of its own position (ETSI TR 103 393; docs/aml.md).
namespace haligate::aml {

/// Kept as text, because network "01" is not network "001".
struct Network {
    std::string mcc;
    std::string mnc;
    bool operator==(const Network&) const = default;
};

struct Message {
    /// As the handset gave them, masked or not. An SMS holds no number: that is its sender's.
    Identities identities;
    /// It has no `geodetic` if the handset had no fix.
    Location location;
    std::string dialled;
    std::optional<Time> call_time;
    Network serving;
    Network home;
    std::string language;

    /// Without an IMSI or IMEI whose serial part the handset has zeroed, which names nobody.
    Identities caller() const;
    bool operator==(const Message&) const = default;
};

/// The AML text in an SMS's user data: plain, UCS-2, or packed seven bits to a character in either bit
/// order, behind any header. Nothing if there is none.
std::optional<std::string> find_text(std::string_view user_data);

/// Reads the text of version 1 or 2. Throws BadInput for another version.
Message read_text(std::string_view text, Losses& losses);

/// A form's decoded value by name; empty if it has none.
using FormLookup = std::function<std::string(std::string_view name)>;
using FormFields = std::vector<std::pair<std::string, std::string>>;

/// Reads the HTTPS form. Nothing if it has neither a location nor a device field.
std::optional<Message> read_form(const FormLookup& form, Losses& losses);
/// The values are not yet percent-encoded.
FormFields write_form(const Message& message);

}  // namespace haligate::aml
