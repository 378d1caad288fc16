#pragma once

#include "haligate/codec/lcs.hpp"

/// Fields that SLg and MAP carry in the same octets.
namespace haligate::lcs {

/// TBCD and a PLMN hold the first digit of each pair in the low half of its octet.
std::string swap_digit_pairs(std::string digits);
/// Without the filler. A half that is no digit comes out as a letter.
std::string read_tbcd(std::string_view octets);

/// An ECGI, or else a CGI or SAI. Empty, and a loss, if it is none.
Cell read_cell(std::string_view octets, bool is_eutra, Losses& losses);

/// Takes from PIDF-LO only the address and its token: a point beside it is a geocode (ATIS-0700028 6.1.5).
void read_address(std::string_view document, Location& location, Losses& losses);

Duration read_age(std::uint32_t minutes);

}  // namespace haligate::lcs
