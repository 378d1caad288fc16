#include "app/parts/parts.hpp"

namespace haligate::app {

void add_parts(Gateway& gateway) {
    add_drain(gateway);
    add_overload(gateway);
    add_records(gateway);

    add_neam(gateway);
    add_nead(gateway);
    add_np(gateway);
    add_portal(gateway);
    add_admin(gateway);

    add_routing(gateway);
    add_intake(gateway);
    add_slg(gateway);
    add_namf(gateway);
    add_l0(gateway);
    add_aml(gateway);

    add_e2(gateway);
    add_mlp(gateway);
    add_held(gateway);
    add_sip(gateway);
    add_lrf(gateway);
}

}  // namespace haligate::app
