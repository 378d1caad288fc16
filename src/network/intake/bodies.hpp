#pragma once

#include "calls/calls.hpp"
#include "net/http/message.hpp"

/// The intake's request bodies, in JSON or PIDF-LO. These throw BadInput for one that says nothing usable.
namespace haligate::network {

calls::Report read_new_call(const net::HttpRequest& request, Losses& losses);
Location read_new_location(const net::HttpRequest& request, Losses& losses);

}  // namespace haligate::network
