#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace haligate::store {

/// What nodes tell each other through NOTIFY. Nodes of different releases run side by side during an upgrade,
/// so this form is fixed, and a kind that is not known is ignored.
struct NodeMessage {
    /// "I have every change up to `number`."
    static constexpr std::string_view at = "at";
    /// The same, from a node that has just connected, and has forgotten what it was asked.
    static constexpr std::string_view joined = "joined";
    /// `text` is a topic, a space and the question. `number` comes back in the reply.
    static constexpr std::string_view ask = "ask";
    static constexpr std::string_view reply = "reply";

    /// PostgreSQL takes under 8,000 bytes.
    static constexpr std::size_t longest_text = 7000;

    std::string kind;
    std::string from;
    std::string to = "*";
    std::int64_t number = 0;
    std::string text;

    std::string write() const;
    static std::optional<NodeMessage> read(std::string_view payload);
};

}  // namespace haligate::store
