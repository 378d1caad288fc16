#include "app/open_validator.hpp"

#include "address/point_validator.hpp"
#include "network/lost/lost_validator.hpp"
#include "store/addresses.hpp"

namespace haligate::app {

std::shared_ptr<address::Validator> open_validator(const settings::Table& config, const store::Home& home,
                                                   const mapping::Files& files) {
    std::unique_ptr<address::Validator> points =
        address::make_point_validator(store::open_address_reader(home), files);
    const settings::Table section = config.table("validation");
    if (!section.has("lost")) {
        return points;
    }
    return network::make_lost_validator(network::LostSettings::read(section.table("lost")), std::move(points),
                                        files);
}

}  // namespace haligate::app
