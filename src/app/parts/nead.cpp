#include "app/parts/parts.hpp"
#include "nead/els_hosts.hpp"

namespace haligate::app {

void add_nead(Gateway& gateway) {
    gateway.make<nead::ElsHosts>(nead::ElsHosts::read(gateway.config().table("nead")));
}

}  // namespace haligate::app
