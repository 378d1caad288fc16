#pragma once

namespace haligate::store {

/// Lets ScatteredReads steer SQLite's page cache. It has no effect once SQLite has opened anything.
void install_page_cache();

/// While one lives, its thread is looking up rows that lie far apart in a large table. SQLite then keeps the
/// inner pages of the table's tree, which every look-up needs, but not the leaves, which would only push them
/// out of its cache and the processor's. It changes no result.
class ScatteredReads {
public:
    ScatteredReads();
    ~ScatteredReads();
    ScatteredReads(const ScatteredReads&) = delete;
    ScatteredReads& operator=(const ScatteredReads&) = delete;
};

}  // namespace haligate::store
