#pragma once

#include "calls/calls.hpp"
#include "location/morphology.hpp"
#include "net/http/message.hpp"

/// The intake's request bodies, in JSON or PIDF-LO. These throw BadInput for one that says nothing usable.
namespace haligate::network {

/// Gives the morphology, if the call states one.
std::optional<Morphology> read_new_call(const net::HttpRequest& request, calls::Report& report);
void read_new_location(const net::HttpRequest& request, calls::Report& report);

}  // namespace haligate::network
