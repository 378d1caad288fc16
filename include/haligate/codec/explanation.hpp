#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace haligate {

/// A binary message laid out for people: each field's octets beside its name and meaning.
class Explanation {
public:
    /// Fields are added in the order of their octets, which gives each its offset. `depth` indents the name.
    void add(int depth, std::string_view octets, std::string_view name, std::string_view meaning = "");
    /// Something that makes the message unusable, or a part of it. Each cause is kept once.
    void add_fault(std::string cause);

    const std::vector<std::string>& faults() const { return faults_; }
    /// The fields, one to a line unless they are long. It does not end with a line break.
    const std::string& text() const { return text_; }

private:
    std::string text_;
    std::size_t offset_ = 0;
    std::vector<std::string> faults_;
};

/// Reads hexadecimal as people paste it: bare, with spaces, colons, commas or 0x, or as a dump by Wireshark,
/// xxd or hexdump -C with its offsets and text. A # begins a comment.
std::optional<std::string> from_hex_dump(std::string_view text);

}  // namespace haligate
