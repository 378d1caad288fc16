#pragma once

#include <memory>
#include <unordered_map>

#include "address/area.hpp"
#include "address/point_store.hpp"

namespace haligate::address {

/// A stored street, ready to be compared.
struct Street {
    StreetId id = 0;
    CivicAddress civic;
    Area area;
    /// By street_keys().
    std::vector<std::string> keys;

    Street(StoredStreet stored, const Vocabulary& vocabulary);
};

/// An address of the authority's.
struct Site {
    const Street* street = nullptr;
    AddressPoint point;

    /// In CLDXF, with those of the given elements that the authority has no say in.
    CivicAddress address(const CivicAddress& given) const;
};

/// The store, with the streets that were last asked for kept in memory. For one thread at a time.
class Gazetteer {
public:
    Gazetteer(std::unique_ptr<PointReader> reader, const Vocabulary& vocabulary);

    /// All look-ups go inside `read`, and the streets that they give last until it returns.
    void with_snapshot(const std::function<void()>& read);

    const std::vector<Street>& streets(const std::string& key);
    std::vector<CivicField> misfits(const Street& street, const std::vector<Claim>& claims) const {
        return street.area.misfits(claims, has_town_);
    }

    PointReader& reader() { return *reader_; }
    const Vocabulary& vocabulary() const { return vocabulary_; }

private:
    std::unique_ptr<PointReader> reader_;
    const Vocabulary& vocabulary_;
    Area::HasTown has_town_;
    std::unordered_map<std::string, std::vector<Street>> streets_;
    std::size_t cached_ = 0;
};

}  // namespace haligate::address
