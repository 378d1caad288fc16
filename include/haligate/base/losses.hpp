#pragma once

#include <string>
#include <vector>

namespace haligate {

/// Something that a conversion could not carry over as it was.
struct Loss {
    enum class Kind { dropped, cut, changed };

    Kind kind = Kind::dropped;
    std::string item;
    std::string reason;

    /// "dropped pressure: PIDF-LO has no place for it"
    std::string describe() const;
};

/// Readers and writers add to this instead of failing: one bad field never costs the rest of a location.
class Losses {
public:
    void dropped(std::string item, std::string reason);
    void cut(std::string item, std::string reason);
    void changed(std::string item, std::string reason);

    bool empty() const { return losses_.empty(); }
    const std::vector<Loss>& all() const { return losses_; }
    std::vector<std::string> describe() const;

private:
    std::vector<Loss> losses_;
};

}  // namespace haligate
