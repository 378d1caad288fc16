#pragma once

#include "haligate/codec/ber.hpp"

/// The tags of ANSI T1.114.
namespace haligate::e2::tcap {

inline constexpr ber::Tag unidirectional = 0xE1;
inline constexpr ber::Tag query_with_permission = 0xE2;
inline constexpr ber::Tag query_without_permission = 0xE3;
inline constexpr ber::Tag response = 0xE4;
inline constexpr ber::Tag conversation_with_permission = 0xE5;
inline constexpr ber::Tag conversation_without_permission = 0xE6;
inline constexpr ber::Tag abort = 0xF6;

inline constexpr ber::Tag transaction_id = 0xC7;
inline constexpr ber::Tag abort_cause = 0xD7;
inline constexpr ber::Tag dialogue = 0xF9;
inline constexpr ber::Tag components = 0xE8;

inline constexpr ber::Tag invoke = 0xE9;
inline constexpr ber::Tag return_result = 0xEA;
inline constexpr ber::Tag return_error = 0xEB;
inline constexpr ber::Tag reject = 0xEC;
inline constexpr ber::Tag invoke_not_last = 0xED;
inline constexpr ber::Tag return_result_not_last = 0xEE;

inline constexpr ber::Tag component_id = 0xCF;
inline constexpr ber::Tag national_operation = 0xD0;
inline constexpr ber::Tag private_operation = 0xD1;
inline constexpr ber::Tag national_error = 0xD3;
inline constexpr ber::Tag private_error = 0xD4;
inline constexpr ber::Tag problem = 0xD5;
inline constexpr ber::Tag universal_sequence = 0x30;
inline constexpr ber::Tag parameter_sequence = 0xF0;
inline constexpr ber::Tag parameter_set = 0xF2;

inline constexpr std::size_t transaction_id_size = 4;

/// Every package type, known or not, is private and constructed.
constexpr bool may_open_package(char octet) {
    return static_cast<unsigned char>(octet) >= 0xE0 && static_cast<unsigned char>(octet) != 0xFF;
}

constexpr bool holds_parameters(ber::Tag tag, ber::Tag configured) {
    return tag == configured || tag == universal_sequence || tag == parameter_sequence ||
           tag == parameter_set;
}

}  // namespace haligate::e2::tcap
