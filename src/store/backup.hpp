#pragma once

#include <span>
#include <string>
#include <vector>

#include "store/home.hpp"

/// A backup holds every store, whichever engine it came from, and gateways may be serving meanwhile.
/// These throw BadInput and StoreError.
namespace haligate::store {

/// What was done with one store.
struct Copied {
    std::string_view store;
    std::size_t rows = 0;
    /// Why some were not.
    std::string remark;
};

using Schemas = std::span<const Schema* const>;

std::vector<Copied> back_up(const Home& home, const std::string& path, Schemas known = schemas::all());

/// Reads a whole backup into a new folder of SQLite files, each in the format that it was saved in. Opening
/// them brings them up to date.
void unpack(const std::string& path, const Home& folder, Schemas known = schemas::all());

/// Changes nothing until the whole file has been read and found sound. Records and live calls are added to
/// those that are there. Any other store is replaced, and unless `replaces` is set, only if it is empty.
std::vector<Copied> restore(const Home& home, const std::string& path, bool replaces);

}  // namespace haligate::store
