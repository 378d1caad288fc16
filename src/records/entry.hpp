#pragma once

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

/// Writes records into a block. A rebid mostly repeats a call's last request, answer and fix, so each of
/// those is written once under a key, and after that as the key alone. docs/records.md gives the format.
class EntryWriter {
public:
    void append(const calls::Record& record, std::string& block);

private:
    void append_shared(std::uint64_t key, const std::function<std::string_view()>& text, std::string& block);

    /// The keys written lately. One that is forgotten is merely written again.
    std::vector<std::uint64_t> written_;
};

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
    std::function<bool(std::string_view)> wanted_;
    bool with_messages_;
    std::unordered_map<std::string, std::unordered_map<std::uint64_t, std::string>> shared_;
};

}  // namespace haligate::records
