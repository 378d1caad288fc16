#pragma once

#include <array>
#include <functional>
#include <string>
#include <string_view>

#include <boost/unordered/unordered_flat_map.hpp>

namespace haligate {

/// For an entry to each of very many calls. A look-up among those spends its time waiting for memory, so this
/// follows no pointers. It grows a small part at a time, so that no answer waits for it to rehash. Any
/// addition may move the values.
template <typename Value, typename Text = std::string>
class TextMap {
public:
    /// Null if there is none.
    Value* find(const Text& key) { return find_in(shards_[place_of(key)], key); }
    const Value* find(const Text& key) const { return find_in(shards_[place_of(key)], key); }

    Value& operator[](const Text& key) {
        const auto [entry, is_new] = shards_[place_of(key)].try_emplace(key);
        size_ += is_new ? 1 : 0;
        return entry->second;
    }

    void erase(const Text& key) {
        if (size_ > 0) {
            size_ -= shards_[place_of(key)].erase(key);
        }
    }

    std::size_t size() const { return size_; }

    template <typename Visit>
    void for_each(Visit visit) const {
        for (const Shard& shard : shards_) {
            for (const auto& entry : shard) {
                visit(entry.second);
            }
        }
    }

private:
    using Shard = boost::unordered_flat_map<Text, Value, std::hash<Text>>;
    static constexpr std::size_t shard_count = 256;

    static std::size_t place_of(const Text& key) { return std::hash<Text>()(key) % shard_count; }

    static auto* find_in(auto& shard, const Text& key) {
        const auto found = shard.find(key);
        return found == shard.end() ? nullptr : &found->second;
    }

    std::array<Shard, shard_count> shards_;
    std::size_t size_ = 0;
};

}  // namespace haligate
