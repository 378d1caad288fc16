#pragma once

#include <optional>
#include <string>
#include <vector>

#include "haligate/location/location.hpp"

namespace haligate::calls {

/// Where a fixed telephone is installed (ETSI TS 102 164 clause 5).
struct FixedLine {
    /// As international_number() gives it.
    std::string number;
    Location location;
    /// The address as its operator wrote it, if that was in free lines.
    std::vector<std::string> address_lines;
};

class FixedLines {
public:
    virtual ~FixedLines() = default;
    /// By any spelling of the number. Any thread may call it, but it blocks. Throws std::runtime_error if the
    /// directory cannot be read.
    virtual std::optional<FixedLine> find(const std::string& number) = 0;
};

}  // namespace haligate::calls
