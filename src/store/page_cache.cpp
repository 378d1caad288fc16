#include "store/page_cache.hpp"

#include <sqlite3.h>

#include "support/prefetch.hpp"

namespace haligate::store {
namespace {

/// A page's first byte, in section 1.6 of SQLite's file format.
enum class PageType : unsigned char { table_interior = 0x05, table_leaf = 0x0D };

/// Up to this many pages, leaves are kept too, so that a small store is held whole.
constexpr int small_cache = 256;
/// SQLite's default, which every store has.
constexpr std::size_t page_size = 4096;

sqlite3_pcache_methods2 built_in;
thread_local int scattered_readers = 0;

bool is(PageType type, const sqlite3_pcache_page& page) {
    return *static_cast<const PageType*>(page.pBuf) == type;
}

sqlite3_pcache_page* fetch(sqlite3_pcache* cache, unsigned number, int creation) {
    sqlite3_pcache_page* held = scattered_readers > 0 ? built_in.xFetch(cache, number, 0) : nullptr;
    if (held == nullptr) {
        return built_in.xFetch(cache, number, creation);
    }
    if (is(PageType::table_interior, *held)) {
        // Or its binary search would wait for memory at every step.
        prefetch(std::span(static_cast<const char*>(held->pBuf), page_size));
    }
    return held;
}

void unpin(sqlite3_pcache* cache, sqlite3_pcache_page* page, int discards) {
    const bool is_done_with = discards != 0 || (scattered_readers > 0 && is(PageType::table_leaf, *page) &&
                                                built_in.xPagecount(cache) > small_cache);
    built_in.xUnpin(cache, page, is_done_with ? 1 : 0);
}

}  // namespace

void install_page_cache() {
    if (sqlite3_config(SQLITE_CONFIG_GETPCACHE2, &built_in) == SQLITE_OK) {
        sqlite3_pcache_methods2 steered = built_in;
        steered.xFetch = fetch;
        steered.xUnpin = unpin;
        sqlite3_config(SQLITE_CONFIG_PCACHE2, &steered);
    }
}

ScatteredReads::ScatteredReads() {
    ++scattered_readers;
}

ScatteredReads::~ScatteredReads() {
    --scattered_readers;
}

}  // namespace haligate::store
