#include "haligate/base/losses.hpp"

#include <array>

#include <fmt/core.h>

namespace haligate {

std::string Loss::describe() const {
    static constexpr std::array verbs{"dropped", "cut", "changed"};
    return fmt::format("{} {}: {}", verbs.at(static_cast<std::size_t>(kind)), item, reason);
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
