#include "routing/cells.hpp"

#include <cctype>

#include "haligate/base/text.hpp"
#include "location/angles.hpp"

namespace haligate::routing {
namespace {

/// MCC and MNC take 5 or 6 digits, the area 4 or 6, and the cell 7 on LTE or 9 on NR, so the length tells
/// which is which.
std::string without_area(const std::string& key) {
    if (key.size() < 16 || key.size() > 21) {
        return key;
    }
    return key.substr(0, 5 + key.size() % 2) + key.substr(key.size() - (key.size() < 20 ? 7 : 9));
}

}  // namespace

std::optional<Shape> Cell::coverage() const {
    if (!site || !radius) {
        return std::nullopt;
    }
    // Three sectors to a site is the usual plan.
    const double width = beam_width.value_or(120);
    if (!azimuth || width >= 360) {
        return Circle{*site, *radius};
    }
    return ArcBand{*site, 0, *radius, wrap_angle(*azimuth - width / 2), width};
}

calls::AssociatedLocation Cell::routing_location() const {
    return associated.empty() ? calls::AssociatedLocation{site ? CivicAddress() : site_address, site}
                              : associated;
}

Location Cell::estimate() const {
    const calls::AssociatedLocation hidden = routing_location();
    if (associated.empty() || (site && site == hidden.point) ||
        (!site_address.empty() && site_address == hidden.civic)) {
        return {};
    }
    Location location{.civic = site_address, .method = "Cell"};
    if (site) {
        location.geodetic = Geodetic{coverage().value_or(Point{*site})};
    }
    return location.has_place() ? location : Location();
}

std::string cell_key(std::string_view identity) {
    std::string key = to_upper(identity);
    std::erase_if(key, [](unsigned char c) { return std::isalnum(c) == 0; });
    return key;
}

Cells::Cells(std::vector<Cell> all) : all_(std::move(all)) {
    for (std::size_t i = 0; i < all_.size(); ++i) {
        if (const auto [entry, is_new] = positions_.try_emplace(without_area(all_[i].id), i); !is_new) {
            entry->second = all_.size();
        }
    }
    for (std::size_t i = 0; i < all_.size(); ++i) {
        positions_[all_[i].id] = i;
    }
}

const Cell* Cells::find(std::string_view identity) const {
    const std::string key = cell_key(identity);
    auto found = positions_.find(key);
    if (found == positions_.end()) {
        found = positions_.find(without_area(key));
    }
    return found == positions_.end() || found->second == all_.size() ? nullptr : &all_[found->second];
}

}  // namespace haligate::routing
