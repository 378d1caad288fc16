#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "haligate/codec/xml.hpp"
#include "haligate/location/identity.hpp"
#include "haligate/location/location.hpp"
#include "haligate/mapping/methods.hpp"

/// Offline conversion: any message in, any format out, through the one model.
namespace haligate::app {

/// What a message says about a call.
struct Message {
    Identities identities;
    Location location;
};

struct Input {
    std::string_view bytes;
    /// The bytes decoded and trimmed.
    std::string_view text;
    /// Null unless they are XML.
    const xml::Element* root = nullptr;
};

struct Conversion {
    const mapping::Files& files;
    const mapping::Methods& methods;
    /// For formats that demand a time, where the location has none.
    Time now;
    Losses& losses;
};

/// For a binary format: the input, from hexadecimal if it is that. Empty for any other text.
std::string octets_of(const Input& input);

// A reader gives nothing for another format's input, and throws BadInput for a broken one of its own.
std::optional<Message> read_json_message(const Input& input, const Conversion& conversion);
std::optional<Message> read_pidf_message(const Input& input, const Conversion& conversion);
std::optional<Message> read_mlp_message(const Input& input, const Conversion& conversion);
std::optional<Message> read_slg_message(const Input& input, const Conversion& conversion);
std::optional<Message> read_gad_message(const Input& input, const Conversion& conversion);
std::optional<Message> read_aml_message(const Input& input, const Conversion& conversion);
std::optional<Message> read_lg_message(const Input& input, const Conversion& conversion);
std::optional<Message> read_e2_message(const Input& input, const Conversion& conversion);

std::string write_json_message(const Message& message, const Conversion& conversion);
std::string write_pidf_message(const Message& message, const Conversion& conversion);
std::string write_held_message(const Message& message, const Conversion& conversion);
std::string write_mlp_message(const Message& message, const Conversion& conversion);
std::string write_etsi_message(const Message& message, const Conversion& conversion);
/// The esposreq, in hexadecimal.
std::string write_e2_message(const Message& message, const Conversion& conversion);
/// The same for people to read.
std::string write_e2_text_message(const Message& message, const Conversion& conversion);

std::vector<std::string> format_names();
/// Recognises the format. Throws BadInput if it is none of ours, or holds no location.
Message read_message(std::string_view bytes, const Conversion& conversion);
std::string write_message(Message message, std::string_view format, const Conversion& conversion);

}  // namespace haligate::app
