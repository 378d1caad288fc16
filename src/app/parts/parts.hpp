#pragma once

#include "app/gateway.hpp"

/// Each adds one part to a gateway if the configuration has a section for it, and is defined in the file of
/// its name.
namespace haligate::app {

/// All of them, each after those that it uses.
void add_parts(Gateway& gateway);

void add_drain(Gateway& gateway);
void add_overload(Gateway& gateway);
void add_records(Gateway& gateway);
void add_admin(Gateway& gateway);

void add_neam(Gateway& gateway);
void add_nead(Gateway& gateway);
void add_np(Gateway& gateway);
void add_portal(Gateway& gateway);

void add_routing(Gateway& gateway);
void add_intake(Gateway& gateway);
void add_slg(Gateway& gateway);
void add_namf(Gateway& gateway);
void add_l0(Gateway& gateway);
void add_aml(Gateway& gateway);

void add_e2(Gateway& gateway);
void add_mlp(Gateway& gateway);
void add_held(Gateway& gateway);
void add_sip(Gateway& gateway);

void add_lrf(Gateway& gateway);

}  // namespace haligate::app
