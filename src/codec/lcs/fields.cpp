#include "codec/lcs/fields.hpp"

#include <algorithm>

#include "haligate/base/error.hpp"
#include "haligate/base/text.hpp"
#include "haligate/base/unicode.hpp"
#include "haligate/codec/pidf.hpp"

namespace haligate::lcs {

std::string swap_digit_pairs(std::string digits) {
    for (std::size_t i = 0; i + 1 < digits.size(); i += 2) {
        std::swap(digits[i], digits[i + 1]);
    }
    return digits;
}

std::string read_tbcd(std::string_view octets) {
    std::string digits = swap_digit_pairs(to_hex(octets));
    digits.erase(digits.find_last_not_of('f') + 1);
    return digits;
}

Cell read_cell(std::string_view octets, bool is_eutra, Losses& losses) {
    if (const std::string hex = to_hex(octets); hex.size() == 14) {
        // MCC, the MNC's third digit or a filler, and the MNC's first two.
        const std::string plmn = swap_digit_pairs(hex.substr(0, 6));
        Cell cell{plmn.substr(0, 3), plmn.substr(4) + (plmn[3] == 'f' ? "" : plmn.substr(3, 1)),
                  is_eutra ? "" : hex.substr(6, 4), hex.substr(is_eutra ? 7 : 10)};
        if (is_digits(cell.mcc + cell.mnc)) {
            return cell;
        }
    }
    losses.dropped("cell", "it is not a network code and four more octets");
    return {};
}

void read_address(std::string_view document, Location& location, Losses& losses) {
    try {
        const xml::Element root = xml::parse(document);
        Location read = pidf::read(root, losses).location;
        if (const xml::Element* bare = root.find("civicAddress"); bare != nullptr && read.civic.empty()) {
            read.civic = pidf::read_civic(*bare, losses);
        }
        if (read.civic.empty()) {
            throw BadInput("it holds no civicAddress");
        }
        if (const xml::Element* token = root.find("method");
            token != nullptr && root.find("presence") == nullptr) {
            read.method = clean_text(token->text);
        }
        location.civic = std::move(read.civic);
        location.method = std::move(read.method);
    } catch (const BadInput& error) {
        losses.dropped("Civic-Address", error.what());
    }
}

Duration read_age(std::uint32_t minutes) {
    // The largest age means "at least this".
    constexpr std::uint32_t oldest = 32767;
    return std::chrono::minutes(std::min(minutes, oldest));
}

}  // namespace haligate::lcs
