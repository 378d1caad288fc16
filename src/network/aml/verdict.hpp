#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "calls/call.hpp"
#include "settings/table.hpp"

namespace haligate::network {

/// How far a handset's fix may stray from the network's and still be believed.
struct AmlTolerance {
    /// Metres between the edges of the two uncertainty circles.
    double margin = 1000;
    /// Metres a second that the caller may have travelled between the two fixes.
    double max_speed = 50;
    /// How long before the call began a fix may have been taken.
    Duration max_age = std::chrono::minutes(5);

    static AmlTolerance read(const settings::Table& table);
};

struct AmlVerdict {
    enum class Kind { used, repeated, no_fix, stale, contradicts, not_better };

    Kind kind = Kind::no_fix;
    /// Distances and times, and nothing that names a place or a subscriber.
    std::string reason;
    /// If it is used: the handset's fix, with whatever of the call's address and pressure still holds.
    Location location;

    /// "used", "no fix" and so on.
    std::string_view name() const;
    /// For Fix::explanation, by which a handset's fix is later told from the network's.
    std::string explanation() const;
    /// It is used only because the network has no position yet.
    bool is_unchecked() const;
};

/// Compares a handset's fix with the network's, by time and separation (ETSI TR 103 393 clause 4.1).
AmlVerdict judge(const calls::Fix& handset, const calls::Call& call, const AmlTolerance& tolerance);

/// For a fix that was used unchecked. Nothing while the network still has no position.
std::optional<AmlVerdict> judge_again(const calls::Fix& handset, const calls::Call& call,
                                      const AmlTolerance& tolerance);

/// Puts the network's position wherever the call holds an unchecked fix.
void withdraw_unchecked(calls::Call& call);

}  // namespace haligate::network
