#include "calls/key_index.hpp"

#include <algorithm>
#include <utility>
#include <vector>

#include "support/prefetch.hpp"
#include "support/text_map.hpp"

namespace haligate::calls {
namespace {

/// Nearly every key has one call, which then needs no memory of its own.
class Holders {
public:
    std::span<CallPtr> all() { return several_ ? std::span(*several_) : std::span(&only_, only_ ? 1 : 0); }

    void put(const CallPtr& call) {
        if (const auto same = std::ranges::find(all(), call->id, &Call::id); same != all().end()) {
            *same = call;
        } else if (all().empty()) {
            only_ = call;
        } else {
            if (!several_) {
                several_ = std::make_unique<std::vector<CallPtr>>(1, std::exchange(only_, nullptr));
            }
            several_->push_back(call);
        }
    }

    /// False if none is left.
    bool remove(const Call& call) {
        if (!several_) {
            return only_->id != call.id;
        }
        std::erase_if(*several_, [&](const CallPtr& other) { return other->id == call.id; });
        return !several_->empty();
    }

private:
    CallPtr only_;
    std::unique_ptr<std::vector<CallPtr>> several_;
};

}  // namespace

struct KeyIndex::Keys : TextMap<Holders> {};

KeyIndex::KeyIndex() : keys_(std::make_unique<Keys>()) {}

KeyIndex::~KeyIndex() = default;

void KeyIndex::put(const std::string& key, const CallPtr& call) {
    (*keys_)[key].put(call);
}

void KeyIndex::remove(const std::string& key, const Call& call) {
    if (Holders* holders = keys_->find(key); holders != nullptr && !holders->remove(call)) {
        keys_->erase(key);
    }
}

std::span<const CallPtr> KeyIndex::under(const std::string& key) const {
    Holders* holders = keys_->find(key);
    if (holders == nullptr) {
        return {};
    }
    const std::span<CallPtr> calls = holders->all();
    const Call& last = *calls.back();
    prefetch(std::span(&last, 1));
    prefetch(std::span(last.latest.get(), last.latest ? 1 : 0));
    return calls;
}

}  // namespace haligate::calls
