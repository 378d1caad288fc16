#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "haligate/codec/e2.hpp"
#include "kit/raw_socket.hpp"

/// Requests as bytes, in the lab profile's names, for tests that need a hand on the socket.
namespace haligate::kit {

std::string http_request(std::string_view method, std::string_view path, std::string_view body = "");

/// Caller `number` lives at the house with that number.
std::string msisdn_of(int number);
/// For the intake.
std::string call_json(int number, bool is_located = true);
/// Whether an answer of any PSAP face holds that caller's house number.
bool locates(std::string_view answer, int number);

std::string held_bid(int number, std::string_view response_time = "0");
std::string mlp_bid(int number, std::string_view loc_type = "LAST");
/// Its transaction id is `number`.
std::string e2_bid(int number, e2::RequestType type = e2::RequestType::initial);
/// Nothing if the peer closes first.
std::optional<e2::Message> receive_e2(RawSocket& link);

}  // namespace haligate::kit
