#include "calls/memo.hpp"

#include <array>
#include <mutex>
#include <utility>

namespace haligate::calls {

struct Memo::Entries {
    std::mutex mutex;
    std::array<std::pair<Key, std::shared_ptr<const void>>, 4> kept;
    std::size_t turn = 0;
};

Memo::Key Memo::new_key() {
    static std::atomic<Key> count = 0;
    return ++count << 16U;
}

Memo& Memo::operator=(const Memo& other) {
    if (this != &other) {
        delete entries_.exchange(nullptr);
    }
    return *this;
}

Memo::~Memo() {
    delete entries_.load();
}

std::shared_ptr<const void> Memo::find(Key key) const {
    Entries* entries = entries_;
    if (entries == nullptr) {
        return nullptr;
    }
    const std::scoped_lock lock(entries->mutex);
    for (const auto& [kept_key, value] : entries->kept) {
        if (kept_key == key) {
            return value;
        }
    }
    return nullptr;
}

void Memo::keep(Key key, std::shared_ptr<const void> value) const {
    Entries* entries = entries_;
    if (entries == nullptr) {
        auto made = std::make_unique<Entries>();
        if (entries_.compare_exchange_strong(entries, made.get())) {
            entries = made.release();
        }
    }
    const std::scoped_lock lock(entries->mutex);
    entries->kept.at(entries->turn++ % entries->kept.size()) = {key, std::move(value)};
}

}  // namespace haligate::calls
