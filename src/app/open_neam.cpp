#include "app/open_neam.hpp"

#include "app/open_validator.hpp"

namespace haligate::app {

store::NeadStores open_nead_stores(const std::string& data_folder) {
    return store::open_sqlite_nead(data_folder + "/nead.db");
}

std::shared_ptr<nead::Neam> open_neam(const store::NeadStores& stores, const settings::Table& config,
                                      const std::string& data_folder, const mapping::Files& files) {
    return std::make_shared<nead::Neam>(stores.points, open_validator(config, data_folder, files),
                                        nead::ElsHosts::read(config.table("nead")));
}

}  // namespace haligate::app
