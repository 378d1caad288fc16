#include "records/entry.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "haligate/base/error.hpp"
#include "records/fix_document.hpp"

namespace haligate::records {
namespace {

using calls::Record;

/// Marks a text that is not shared.
constexpr std::uint64_t no_key = 0;

void append_number(std::uint64_t number, std::string& block) {
    for (; number >= 0x80; number >>= 7U) {
        block += static_cast<char>(number | 0x80U);
    }
    block += static_cast<char>(number);
}

void append_text(std::string_view text, std::string& block) {
    append_number(text.size(), block);
    block += text;
}

std::uint64_t mix(std::uint64_t a, std::uint64_t b) {
    const std::uint64_t product = (a ^ (b * 0x9E3779B97F4A7C15U)) * 0xBF58476D1CE4E5B9U;
    return product ^ (product >> 31U);
}

/// A call's snapshots never change, so its revision and the fix's role there name the fix without reading it.
std::uint64_t key_of_fix(const Record& record, std::uint64_t call_key) {
    if (!record.call || !record.fix ||
        (record.fix != record.call->latest && record.fix != record.call->initial)) {
        return no_key;
    }
    return mix(call_key, 2 * record.call->revision + (record.fix == record.call->latest ? 1 : 2));
}

class Cursor {
public:
    explicit Cursor(std::string_view bytes) : rest_(bytes) {}

    bool at_end() const { return rest_.empty(); }

    std::uint64_t number() {
        std::uint64_t number = 0;
        for (unsigned shift = 0; shift < 64; shift += 7) {
            const auto octet = static_cast<unsigned char>(take(1).front());
            number |= std::uint64_t{octet & 0x7FU} << shift;
            if (octet < 0x80) {
                break;
            }
        }
        return number;
    }

    std::string_view text() { return take(number()); }

private:
    std::string_view take(std::size_t count) {
        if (count > rest_.size()) {
            throw BadInput("a block of records ends early");
        }
        const std::string_view taken = rest_.substr(0, count);
        rest_.remove_prefix(count);
        return taken;
    }

    std::string_view rest_;
};

}  // namespace

std::string_view name_of(Record::Kind kind) {
    static constexpr std::array<std::string_view, 6> names{"opened", "reported", "released",
                                                           "query",  "push",     "note"};
    return names.at(static_cast<std::size_t>(kind));
}

std::string_view Entry::detail(std::string_view name) const {
    for (const auto& [key, value] : details) {
        if (key == name) {
            return value;
        }
    }
    return "";
}

void EntryWriter::append_shared(std::uint64_t key, const std::function<std::string_view()>& text,
                                std::string& block) {
    constexpr std::size_t slots = std::size_t{1} << 20U;
    append_number(key, block);
    if (key != no_key) {
        written_.resize(slots);
    }
    const bool is_known = key != no_key && std::exchange(written_[key % slots], key) == key;
    append_text(is_known ? "" : text(), block);
}

void EntryWriter::append(const Record& record, std::string& block) {
    constexpr std::size_t worth_sharing = 32;
    const std::hash<std::string_view> hash;
    const std::string_view call_id = record.call ? record.call->id : std::string_view("");
    const std::uint64_t call_key = hash(call_id);
    append_text(call_id, block);
    append_number(static_cast<std::uint64_t>(record.kind), block);
    append_number(static_cast<std::uint64_t>(record.time.time_since_epoch().count()), block);
    append_number(static_cast<std::uint64_t>(record.took.count()), block);
    for (const std::string* text :
         {&record.party.face, &record.party.id, &record.party.address, &record.outcome}) {
        append_text(*text, block);
    }
    for (const std::string_view message :
         {std::string_view(record.received), std::string_view(record.sent)}) {
        const bool is_shared = record.call && message.size() >= worth_sharing;
        append_shared(is_shared ? mix(call_key, hash(message)) : no_key, [&] { return message; }, block);
    }
    std::string fix;
    append_shared(
        key_of_fix(record, call_key),
        [&]() -> std::string_view { return fix = record.fix ? json::write(write_fix(*record.fix)) : ""; },
        block);
    append_number(record.losses.all().size(), block);
    for (const Loss& loss : record.losses.all()) {
        append_text(loss.describe(), block);
    }
    append_number(record.details.size(), block);
    for (const auto& [name, value] : record.details) {
        append_text(name, block);
        append_text(value, block);
    }
}

std::vector<Entry> EntryReader::read(std::string_view block) {
    std::vector<Entry> entries;
    for (Cursor in(block); !in.at_end();) {
        Entry entry{.call_id = std::string(in.text())};
        const bool is_wanted = wanted_(entry.call_id);
        const auto shared_text = [&](bool is_kept) {
            const std::uint64_t key = in.number();
            const std::string_view text = in.text();
            if (!is_kept || key == no_key) {
                return std::string(is_kept ? text : "");
            }
            return shared_[entry.call_id].try_emplace(key, text).first->second;
        };
        // A kind that a later release adds reads as a note.
        entry.kind =
            static_cast<Record::Kind>(std::min(in.number(), static_cast<std::uint64_t>(Record::Kind::note)));
        entry.time = Time(Duration(in.number()));
        entry.took = Duration(in.number());
        for (std::string* text : {&entry.party.face, &entry.party.id, &entry.party.address, &entry.outcome}) {
            *text = in.text();
        }
        entry.received = shared_text(is_wanted && with_messages_);
        entry.sent = shared_text(is_wanted && with_messages_);
        if (const std::string fix = shared_text(is_wanted); !fix.empty()) {
            entry.fix = read_fix(json::parse(fix));
        }
        for (std::uint64_t count = in.number(); count > 0; --count) {
            entry.losses.emplace_back(in.text());
        }
        for (std::uint64_t count = in.number(); count > 0; --count) {
            const std::string_view name = in.text();
            entry.details.emplace_back(name, in.text());
        }
        if (is_wanted) {
            entries.push_back(std::move(entry));
        }
    }
    return entries;
}

}  // namespace haligate::records
