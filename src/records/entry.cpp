#include "records/entry.hpp"

#include <algorithm>
#include <array>
#include <memory>
#include <stdexcept>
#include <utility>

#include <zstd.h>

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

bool is_same(const calls::FixPtr& a, const calls::FixPtr& b) {
    return a == b || (b && a->received == b->received && a->is_final == b->is_final &&
                      a->explanation == b->explanation && a->location == b->location);
}

/// A call's snapshots never change, so its revision and the fix's role there name the fix without rendering
/// it.
std::uint64_t key_of_fix(const Record& record, std::uint64_t call_key) {
    if (!record.call || !record.fix) {
        return no_key;
    }
    const bool is_latest = is_same(record.fix, record.call->latest);
    if (!is_latest && !is_same(record.fix, record.call->initial)) {
        return no_key;
    }
    // Two nodes can each make a revision of the same number.
    const auto received = static_cast<std::uint64_t>(record.fix->received.time_since_epoch().count());
    return mix(mix(call_key, received), 2 * record.call->revision + (is_latest ? 1 : 2));
}

std::string decompress(std::string_view frame) {
    constexpr std::size_t longest = std::size_t{1} << 28U;
    const auto size = ZSTD_getFrameContentSize(frame.data(), frame.size());
    std::string bytes(size <= longest ? size : 0, '\0');
    if (size > longest || ZSTD_decompress(bytes.data(), bytes.size(), frame.data(), frame.size()) != size) {
        throw BadInput("a block of records is damaged");
    }
    return bytes;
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

/// One call's, by key.
using Texts = std::unordered_map<std::uint64_t, std::string>;

/// Skips the text, and gives an empty one, if `texts` is null.
std::string read_shared(Cursor& in, Texts* texts) {
    const std::uint64_t key = in.number();
    const std::string_view text = in.text();
    if (texts == nullptr || key == no_key) {
        return std::string(texts == nullptr ? "" : text);
    }
    // Where the first text has been purged, a later one may still come.
    std::string& known = (*texts)[key];
    return known.empty() ? known.assign(text) : known;
}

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

bool EntryWriter::RecentKeys::add(std::uint64_t key) {
    if (std::ranges::find(keys, key) != keys.end()) {
        return false;
    }
    std::shift_right(keys.begin(), keys.end(), 1);
    keys.front() = key;
    return true;
}

EntryWriter::RecentKeys& EntryWriter::recent_of(std::uint64_t call_key) {
    recent_.resize(std::size_t{1} << 17U);
    return recent_[call_key % recent_.size()];
}

bool EntryWriter::is_new(const calls::Call& call) {
    const std::uint64_t call_key = std::hash<std::string_view>()(call.id);
    // Two nodes can each make a revision of the same number, but not at the same address.
    return recent_of(call_key).add(mix(mix(call_key, std::hash<const void*>()(&call)), call.revision));
}

void EntryWriter::append(const Record& record, Section& section) {
    // Compression makes a shorter message smaller than its key would be.
    constexpr std::size_t worth_sharing = 512;
    const std::hash<std::string_view> hash;
    const std::string_view call_id = record.call ? record.call->id : std::string_view("");
    const std::uint64_t call_key = hash(call_id);
    RecentKeys& recent = recent_of(call_key);
    __builtin_prefetch(&recent);
    append_text(call_id, section.call_ids);
    std::string& out = section.entries;
    append_number(static_cast<std::uint64_t>(record.kind), out);
    append_number(static_cast<std::uint64_t>(record.time.time_since_epoch().count()), out);
    append_number(static_cast<std::uint64_t>(record.took.count()), out);
    for (const std::string* text :
         {&record.party.face, &record.party.id, &record.party.address, &record.outcome}) {
        append_text(*text, out);
    }
    for (const std::string_view message :
         {std::string_view(record.received), std::string_view(record.sent)}) {
        const bool is_shared =
            record.call && record.kind >= Record::Kind::query && message.size() >= worth_sharing;
        const std::uint64_t key = is_shared ? mix(call_key, hash(message)) : no_key;
        append_number(key, out);
        append_text(key == no_key || recent.add(key) ? message : "", out);
    }
    const std::uint64_t key = key_of_fix(record, call_key);
    append_number(key, out);
    append_text(record.fix && (key == no_key || recent.add(key)) ? json::write(write_fix(*record.fix)) : "",
                out);
    append_number(record.losses.all().size(), out);
    for (const Loss& loss : record.losses.all()) {
        append_text(loss.describe(), out);
    }
    append_number(record.details.size(), out);
    for (const auto& [name, value] : record.details) {
        append_text(name, out);
        append_text(value, out);
    }
}

void seal(const Section& section, std::string& block) {
    constexpr int fastest_level = 1;
    thread_local const std::unique_ptr<ZSTD_CCtx, std::size_t (*)(ZSTD_CCtx*)> context(ZSTD_createCCtx(),
                                                                                       ZSTD_freeCCtx);
    const std::size_t room = ZSTD_compressBound(section.entries.size());
    const auto frame = std::make_unique_for_overwrite<char[]>(room);
    ZSTD_CCtx_setParameter(context.get(), ZSTD_c_compressionLevel, fastest_level);
    ZSTD_CCtx_setParameter(context.get(), ZSTD_c_checksumFlag, 1);
    const std::size_t size =
        ZSTD_compress2(context.get(), frame.get(), room, section.entries.data(), section.entries.size());
    if (ZSTD_isError(size) != 0) {
        throw std::runtime_error(std::string("records cannot be compressed: ") + ZSTD_getErrorName(size));
    }
    append_text(section.call_ids, block);
    append_text({frame.get(), size}, block);
}

std::vector<Entry> EntryReader::read(std::string_view block) {
    std::vector<Entry> entries;
    for (Cursor in(block); !in.at_end();) {
        const std::string_view call_ids = in.text();
        read_section(call_ids, in.text(), entries);
    }
    return entries;
}

void EntryReader::read_section(std::string_view call_ids, std::string_view compressed,
                               std::vector<Entry>& entries) {
    std::vector<std::pair<std::string_view, bool>> listed;
    for (Cursor ids(call_ids); !ids.at_end();) {
        const std::string_view id = ids.text();
        listed.emplace_back(id, wanted_(id));
    }
    while (!listed.empty() && !listed.back().second) {
        listed.pop_back();
    }
    const std::string bytes = listed.empty() ? "" : decompress(compressed);
    Cursor in(bytes);
    for (const auto& [call_id, is_wanted] : listed) {
        Entry entry{.call_id = std::string(call_id)};
        Texts* texts = is_wanted ? &shared_[entry.call_id] : nullptr;
        // A kind that a later release adds reads as a note.
        entry.kind =
            static_cast<Record::Kind>(std::min(in.number(), static_cast<std::uint64_t>(Record::Kind::note)));
        entry.time = Time(Duration(in.number()));
        entry.took = Duration(in.number());
        for (std::string* text : {&entry.party.face, &entry.party.id, &entry.party.address, &entry.outcome}) {
            *text = in.text();
        }
        entry.received = read_shared(in, with_messages_ ? texts : nullptr);
        entry.sent = read_shared(in, with_messages_ ? texts : nullptr);
        if (const std::string fix = read_shared(in, texts); !fix.empty()) {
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
}

}  // namespace haligate::records
