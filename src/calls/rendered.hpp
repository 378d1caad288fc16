#pragma once

#include <memory>
#include <string>

#include "calls/calls.hpp"

namespace haligate::calls {

/// An answer as it is sent, and what its format could not carry.
struct Rendered {
    std::string bytes;
    Losses losses;
};

/// Keeps what `render` gives with the call's snapshot, if the answer's fix is one of that snapshot's own. It
/// may depend on the two and on what `key` stands for, but on nothing else. Bit 15 of the key must be clear.
template <typename Render>
std::shared_ptr<const std::invoke_result_t<Render>> render_once(const Answer& found, Memo::Key key,
                                                                const Render& render) {
    constexpr Memo::Key initial_bit = 0x8000;
    const Call& call = *found.call;
    if (!found.fix || (found.fix != call.latest && found.fix != call.initial)) {
        return std::make_shared<const std::invoke_result_t<Render>>(render());
    }
    return call.memo.get(found.fix == call.latest ? key : key | initial_bit, [&] {
        auto rendered = render();
        rendered.bytes.shrink_to_fit();
        return rendered;
    });
}

}  // namespace haligate::calls
