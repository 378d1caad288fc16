#include "haligate/base/losses.hpp"

#include <array>
#include <string_view>

namespace haligate {

std::string Loss::describe() const {
    static constexpr std::array<std::string_view, 3> verbs{"dropped ", "cut ", "changed "};
    const std::string_view verb = verbs.at(static_cast<std::size_t>(kind));
    std::string line;
    line.reserve(verb.size() + item.size() + 2 + reason.size());
    line.append(verb).append(item).append(": ").append(reason);
    return line;
}

void Losses::dropped(std::string item, std::string reason) {
    losses_.push_back({Loss::Kind::dropped, std::move(item), std::move(reason)});
}

void Losses::cut(std::string item, std::string reason) {
    losses_.push_back({Loss::Kind::cut, std::move(item), std::move(reason)});
}

void Losses::changed(std::string item, std::string reason) {
    losses_.push_back({Loss::Kind::changed, std::move(item), std::move(reason)});
}

std::vector<std::string> Losses::describe() const {
    std::vector<std::string> lines;
    lines.reserve(losses_.size());
    for (const Loss& loss : losses_) {
        lines.push_back(loss.describe());
    }
    return lines;
}

}  // namespace haligate
