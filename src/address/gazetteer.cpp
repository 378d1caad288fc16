#include "address/gazetteer.hpp"

#include "address/point_index.hpp"
#include "address/request.hpp"

namespace haligate::address {
namespace {

/// About 80 MB.
constexpr std::size_t most_cached_streets = 100'000;

}  // namespace

Street::Street(StoredStreet stored, const Vocabulary& vocabulary)
    : id(stored.id),
      civic(std::move(stored.civic)),
      area(civic, vocabulary),
      keys(street_keys(civic, vocabulary)) {}

CivicAddress Site::address(const CivicAddress& given) const {
    CivicAddress address = street->civic;
    for (const auto& [field, value] : point.civic.elements()) {
        address.set(field, value);
    }
    for (const auto& [field, value] : given.elements()) {
        const bool is_ruled_on = is_street_element(field) || is_number_element(field) ||
                                 (field == CivicField::A3 && street->area.has_town());
        if (!is_ruled_on && (field == CivicField::LMKP || !address.has(field))) {
            address.add(field, value);
        }
    }
    return address;
}

Gazetteer::Gazetteer(std::unique_ptr<PointReader> reader, const Vocabulary& vocabulary)
    : reader_(std::move(reader)),
      vocabulary_(vocabulary),
      has_town_([&store = *reader_](const std::string& state, const std::string& key) {
          return store.has_town(state, key);
      }) {}

void Gazetteer::with_snapshot(const std::function<void()>& read) {
    reader_->with_snapshot([&](bool has_changed) {
        if (has_changed || cached_ > most_cached_streets) {
            streets_.clear();
            cached_ = 0;
        }
        read();
    });
}

const std::vector<Street>& Gazetteer::streets(const std::string& key) {
    if (const auto known = streets_.find(key); known != streets_.end()) {
        return known->second;
    }
    std::vector<Street> found;
    for (StoredStreet& stored : reader_->streets(key)) {
        found.emplace_back(std::move(stored), vocabulary_);
    }
    cached_ += std::max<std::size_t>(found.size(), 1);
    return streets_[key] = std::move(found);
}

}  // namespace haligate::address
