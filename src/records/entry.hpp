#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "calls/record.hpp"

namespace haligate::records {

/// A calls::Record as it is read back.
struct Entry {
    calls::Record::Kind kind = calls::Record::Kind::note;
    Time time;
    Duration took{};
    /// Empty if the message led to no call.
    std::string call_id;
    calls::Party party;
    std::string outcome;
    std::string received;
    std::string sent;
    /// Null if there was none.
    calls::FixPtr fix;
    std::vector<std::string> losses;
    std::vector<std::pair<std::string, std::string>> details;

    /// Empty if there is no such detail.
    std::string_view detail(std::string_view name) const;
};

/// "opened", "query" and so on.
std::string_view name_of(calls::Record::Kind kind);

/// Entries as they are gathered. The calls' ids stand apart, so that a stored block can be searched for one.
struct Section {
    std::string call_ids;
    std::string entries;
};

/// Writes records into a section. A rebid mostly repeats a call's last answer and fix, so each of those is
/// written once under a key, and after that as the key alone. docs/records.md gives the format.
class EntryWriter {
public:
    void append(const calls::Record& record, Section& section);
    /// False if it has lately been asked about this same state of the call.
    bool is_new(const calls::Call& call);

private:
    /// The keys written lately for the calls that share it, newest first. One that is forgotten is merely
    /// written again.
    struct alignas(64) RecentKeys {
        /// False if it was there already.
        bool add(std::uint64_t key);

        std::array<std::uint64_t, 8> keys{};
    };

    RecentKeys& recent_of(std::uint64_t call_key);

    std::vector<RecentKeys> recent_;
};

/// Compresses a section onto the end of a block.
void seal(const Section& section, std::string& block);

/// Reads blocks in the order in which they were written.
class EntryReader {
public:
    /// Entries for which `wanted` is false are skipped cheaply. Without `with_messages`, `received` and
    /// `sent` stay empty.
    EntryReader(std::function<bool(std::string_view call_id)> wanted, bool with_messages)
        : wanted_(std::move(wanted)), with_messages_(with_messages) {}

    /// Throws BadInput if the block is damaged.
    std::vector<Entry> read(std::string_view block);
    /// Frees what later entries of the call could have referred to.
    void forget(const std::string& call_id) { shared_.erase(call_id); }

private:
    void read_section(std::string_view call_ids, std::string_view compressed, std::vector<Entry>& entries);

    std::function<bool(std::string_view)> wanted_;
    bool with_messages_;
    std::unordered_map<std::string, std::unordered_map<std::uint64_t, std::string>> shared_;
};

}  // namespace haligate::records
