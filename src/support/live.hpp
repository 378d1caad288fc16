#pragma once

#include <atomic>
#include <memory>
#include <vector>

namespace haligate {

/// Settings that a reload can replace while other threads read them, at the cost of one atomic load.
/// A replaced version lasts as long as this does, so work in progress can keep references into it.
template <typename Value>
class Live {
public:
    explicit Live(std::shared_ptr<Value> first) { replace(std::move(first)); }
    explicit Live(Value first) : Live(std::make_shared<Value>(std::move(first))) {}

    /// The version in force.
    const Value& operator*() const { return *current_.load(std::memory_order_acquire); }
    const Value* operator->() const { return &**this; }

    /// One thread at a time may call it.
    void replace(std::shared_ptr<Value> next) {
        current_.store(versions_.emplace_back(std::move(next)).get(), std::memory_order_release);
    }

private:
    std::vector<std::shared_ptr<Value>> versions_;
    std::atomic<const Value*> current_ = nullptr;
};

}  // namespace haligate
