#include "app/open_neam.hpp"

#include "app/open_validator.hpp"

namespace haligate::app {

std::shared_ptr<nead::Neam> open_neam(const store::NeadStores& stores, const settings::Table& config,
                                      const store::Home& home, const mapping::Files& files) {
    return std::make_shared<nead::Neam>(stores.points, open_validator(config, home, files),
                                        nead::ElsHosts::read(config.table("nead")));
}

}  // namespace haligate::app
