#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "haligate/location/civic.hpp"
#include "haligate/location/geodetic.hpp"

/// The storage that the authority's address points need. Its failures throw.
namespace haligate::address {

using StreetId = std::int64_t;

/// A street within one area: a street that crosses two ZIP codes is stored twice.
struct StoredStreet {
    StreetId id = 0;
    /// The street's elements and the area's.
    CivicAddress civic;
};

struct AddressPoint {
    /// By number_key().
    std::string number;
    /// The house number's elements, else the milepost, else the landmark.
    CivicAddress civic;
    LatLon position;
};

struct Landmark {
    std::string name;
    StoredStreet street;
    std::string number;
};

/// For one thread at a time.
class PointReader {
public:
    virtual ~PointReader() = default;

    /// Runs `read` on one state of the store, whatever is imported meanwhile. Its argument is true if the
    /// store may have changed since the last time.
    virtual void with_snapshot(const std::function<void(bool has_changed)>& read) = 0;

    virtual bool is_empty() = 0;
    virtual bool has_town(const std::string& state, const std::string& key) = 0;
    /// The streets that were stored under this key.
    virtual std::vector<StoredStreet> streets(const std::string& key) = 0;
    /// The names that were stored with this among their variants.
    virtual std::vector<std::string> names(const std::string& variant) = 0;
    virtual std::vector<Landmark> landmarks(const std::string& key) = 0;
    /// The point of that part of the building if there is one; else that of the whole, or of any part.
    virtual std::optional<AddressPoint> point(StreetId street, const std::string& number,
                                              const std::string& part) = 0;
    /// Up to `count` numbers on each side of this one.
    virtual std::vector<AddressPoint> neighbours(StreetId street, const std::string& number, int count) = 0;
};

/// What a street is found by.
struct StreetIndex {
    /// Equal for the same street in the same area.
    std::string identity;
    std::vector<std::string> keys;
    /// One of the keys, and its misspellings.
    std::string name;
    std::vector<std::string> variants;
    std::string state;
    std::string town;
};

/// One import. Storing something again replaces it, and nothing shows until commit().
class PointWriter {
public:
    virtual ~PointWriter() = default;

    virtual StreetId put_street(const CivicAddress& civic, const StreetIndex& index) = 0;
    virtual void put_point(StreetId street, const AddressPoint& point, const std::string& part) = 0;
    virtual void put_landmark(const std::string& key, const std::string& name, StreetId street,
                              const std::string& number) = 0;
    /// Removes what earlier imports stored and this one has not. Returns how many points that is.
    virtual std::int64_t remove_older() = 0;
    virtual void commit() = 0;
};

}  // namespace haligate::address
