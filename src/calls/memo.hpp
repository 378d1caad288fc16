#pragma once

#include <atomic>
#include <cstdint>
#include <memory>

namespace haligate::calls {

/// What faces have rendered from one snapshot of a call. A copy starts empty, so a changed call never shows
/// what was rendered before. It keeps only the last few entries. Any thread may use it.
class Memo {
public:
    using Key = std::uint64_t;

    /// Names one way of rendering, with one type of result. The low 16 bits are zero, and are the caller's
    /// for telling variants apart. Take a new key whenever the settings behind a rendering change.
    static Key new_key();

    Memo() = default;
    Memo(const Memo& /*other*/) {}
    Memo& operator=(const Memo& other);
    ~Memo();

    /// What `render` gave for this key before, or gives now.
    template <typename Render>
    auto get(Key key, const Render& render) const {
        using Value = const decltype(render());
        auto value = std::static_pointer_cast<Value>(find(key));
        if (!value) {
            value = std::make_shared<Value>(render());
            keep(key, value);
        }
        return value;
    }

    std::shared_ptr<const void> find(Key key) const;
    void keep(Key key, std::shared_ptr<const void> value) const;

private:
    struct Entries;
    mutable std::atomic<Entries*> entries_ = nullptr;
};

}  // namespace haligate::calls
