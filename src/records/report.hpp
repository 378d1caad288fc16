#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <tuple>
#include <vector>

#include "haligate/codec/json.hpp"
#include "haligate/mapping/methods.hpp"
#include "records/history.hpp"

/// Live call data, as 47 CFR 9.10(k) gives it to a PSAP and 9.10(i)(3)(ii) sums it up. A row is an object
/// whose members are its columns, all of them and in order, with null for what is not known.
namespace haligate::records {

/// The ways in which one PSAP is known. Each is matched whole.
struct PsapNames {
    /// A URI to which calls are routed, a client's id, or FACE/ID for a client on one face alone.
    std::vector<std::string> names;
    /// The first and last ESRK of each of its ranges.
    std::vector<std::pair<std::int64_t, std::int64_t>> esrks;

    /// The call was last routed to it, or bore its ESRK, or it asked about the call.
    bool owns(const History& history) const;
    /// The locations given out for a call that it owns: to its clients, or if it names none, to any that
    /// asked.
    std::vector<const Entry*> deliveries(const History& history) const;
};

/// `psap` owns the call. The location is the last that it was given, or else the call's latest.
json::Object call_row(const History& history, const PsapNames& psap, std::string_view morphology,
                      const mapping::Methods& methods);
/// One location that was given out.
json::Object answer_row(const CallSummary& call, const Entry& answer, const mapping::Methods& methods);

/// Counts calls by the method and level of their latest fix, and by morphology.
class Aggregate {
public:
    explicit Aggregate(const mapping::Methods& methods) : methods_(methods) {}

    void add(const History& history, std::string_view morphology);
    std::vector<json::Object> rows() const;
    /// For its columns.
    static json::Object empty_row();

private:
    /// Morphology, method and level.
    using Key = std::tuple<std::string, std::string, std::string>;

    struct Group {
        std::size_t calls = 0;
        std::size_t in_time = 0;
        std::size_t with_altitude = 0;
        /// How many calls had each uncertainty, in whole metres.
        std::map<std::int64_t, std::size_t> radii;
    };

    static json::Object row_of(const Key& key, const Group& group, std::size_t total);

    const mapping::Methods& methods_;
    std::map<Key, Group> groups_;
    std::size_t total_ = 0;
};

}  // namespace haligate::records
