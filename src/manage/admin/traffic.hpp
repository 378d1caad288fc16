#pragma once

#include <array>
#include <compare>
#include <map>
#include <memory>

#include "calls/record.hpp"
#include "haligate/mapping/methods.hpp"
#include "support/live.hpp"

namespace haligate::manage {

/// Counts and logs each record on its way to the journal, so that no face needs metrics of its own.
class Traffic final : public calls::Recorder {
public:
    /// The upper bounds of the latency histogram, in milliseconds.
    static constexpr std::array bounds{1, 5, 10, 25, 100, 250, 1000, 2500, 5000, 10'000, 30'000};
    /// What an answer said of the caller, best first.
    static constexpr std::array levels{"DL2", "DL1", "CVC", "position", "cell", "none"};
    /// Beyond this many topics, the peer and outcome of a new one are "other".
    static constexpr std::size_t most_topics = 4096;

    struct Topic {
        std::string face;
        std::string peer;
        std::string kind;
        /// The record's, less any detail after a colon or semicolon, which could quote a caller.
        std::string outcome;
        auto operator<=>(const Topic&) const = default;
    };

    struct Tally {
        std::uint64_t count = 0;
        /// Queries that got no location, and pushes that did not arrive.
        std::uint64_t failures = 0;
        Time last_heard;
        // The rest count queries alone.
        std::array<std::uint64_t, bounds.size() + 1> by_latency{};
        std::array<std::uint64_t, levels.size()> by_level{};
        Duration took{};

        void add(const Tally& other);
    };

    explicit Traffic(const Live<mapping::Methods>& methods);
    ~Traffic() override;

    /// Call it before the first record.
    void pass_to(calls::Recorder& journal) { journal_ = &journal; }
    void record(calls::Record record) override;

    std::map<Topic, Tally> tallies() const;

private:
    void count(const calls::Record& record, std::string_view outcome);

    const Live<mapping::Methods>& methods_;
    calls::Recorder* journal_ = nullptr;
    struct Books;
    std::unique_ptr<Books> books_;
};

}  // namespace haligate::manage
