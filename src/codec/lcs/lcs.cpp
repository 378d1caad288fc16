#include "haligate/codec/lcs.hpp"

#include <algorithm>
#include <array>
#include <span>

#include "haligate/base/error.hpp"
#include "haligate/base/text.hpp"
#include "location/stand_in.hpp"

namespace haligate::lcs {
namespace {

// An entry is five bits that name a method, and three of usage.
struct Code {
    unsigned bits;
    std::string_view name;
};

constexpr std::array<Code, 4> eutran_codes{{{0, "Cell"}, {2, "E-CID"}, {4, "OTDOA"}, {8, "U-TDOA"}}};
constexpr std::array<Code, 8> utran_codes{{{5, "A-GPS"},
                                           {6, "A-GPS"},
                                           {7, "GPS"},
                                           {8, "U-TDOA"},
                                           {9, "OTDOA"},
                                           {10, "OTDOA"},
                                           {11, "RTT"},
                                           {12, "Cell"}}};
constexpr std::array<Code, 8> geran_codes{{{0, "TA"},
                                           {3, "E-OTD"},
                                           {4, "E-OTD"},
                                           {5, "A-GPS"},
                                           {6, "A-GPS"},
                                           {7, "GPS"},
                                           {8, "U-TDOA"},
                                           {12, "Cell"}}};
// In these two, the first two bits are a mode: 1 is UE-assisted, and 2 needs no network.
constexpr std::array<Code, 4> additional_codes{{{8, "BARO"}, {9, "WLAN"}, {10, "BT"}, {11, "MBS"}}};
constexpr std::array<Code, 4> satellite_codes{{{8, "A-GPS"}, {9, "A-GNSS"}, {16, "GPS"}, {17, "GNSS"}}};

constexpr unsigned additional_set_id = 26;

MethodUse use_of(std::string name, unsigned entry) {
    const unsigned usage = entry & 7U;
    return {std::move(name), usage <= 4 ? static_cast<Usage>(usage) : Usage::failed};
}

MethodUse look_up(std::span<const Code> codes, unsigned entry) {
    const auto found = std::ranges::find(codes, entry >> 3U, &Code::bits);
    return use_of(found == codes.end() ? "" : std::string(found->name), entry);
}

MethodUse additional(unsigned entry) {
    return look_up(additional_codes, (entry & 0x3FU) | 0x40U);
}

MethodUse satellite(unsigned entry, std::initializer_list<unsigned> gps_ids) {
    const bool is_gps = std::ranges::find(gps_ids, entry >> 3U & 7U) != gps_ids.end();
    return use_of(satellite_method(is_gps, entry >> 6U != 2), entry);
}

class BitReader {
public:
    explicit BitReader(std::string_view octets) : octets_(octets) {}

    unsigned take(std::size_t count) {
        if (next_ + count > octets_.size() * 8) {
            throw BadInput("it is cut short");
        }
        unsigned value = 0;
        for (; count > 0; --count, ++next_) {
            value = value << 1U | (static_cast<unsigned char>(octets_[next_ / 8]) >> (7 - next_ % 8) & 1U);
        }
        return value;
    }

    void align() { next_ = (next_ + 7) / 8 * 8; }

    /// The value of an open type (X.691 clause 11.2).
    BitReader open_type() {
        align();
        const std::size_t length = take(take(1) == 0 ? 7 : 15);
        const std::size_t start = next_ / 8;
        next_ += length * 8;
        return BitReader(octets_.substr(start, length));
    }

private:
    std::string_view octets_;
    std::size_t next_ = 0;
};

/// Holds each bit as a character.
class BitWriter {
public:
    BitWriter& put(std::size_t value, std::size_t count) {
        while (count-- > 0) {
            bits_ += static_cast<char>(value >> count & 1U);
        }
        return *this;
    }

    BitWriter& put_set(const std::vector<unsigned>& entries, std::size_t count_bits) {
        if (!entries.empty()) {
            put(entries.size() - 1, count_bits);
        }
        for (const unsigned entry : entries) {
            put(entry, 8);
        }
        return *this;
    }

    std::string octets() const {
        std::string out((bits_.size() + 7) / 8, '\0');
        for (std::size_t i = 0; i < bits_.size(); ++i) {
            out[i / 8] = static_cast<char>(out[i / 8] | bits_[i] << (7 - i % 8));
        }
        return out;
    }

private:
    std::string bits_;
};

void read_extensions(BitReader& in, std::vector<MethodUse>& uses) {
    in.align();
    for (unsigned fields = in.take(16) + 1; fields > 0; --fields) {
        const unsigned id = in.take(16);
        in.take(2);  // criticality
        BitReader value = in.open_type();
        for (unsigned count = id == additional_set_id ? value.take(3) + 1 : 0; count > 0; --count) {
            uses.push_back(additional(value.take(8)));
        }
    }
}

std::vector<unsigned> entries_for(std::span<const Code> codes, const std::vector<std::string>& sources) {
    std::vector<unsigned> entries;
    for (const Code& code : codes) {
        if (std::ranges::find(sources, code.name) != sources.end()) {
            entries.push_back(code.bits << 3U | static_cast<unsigned>(Usage::used));
        }
    }
    return entries;
}

int rank_of(std::string_view name) {
    if (name.ends_with("GPS") || name.ends_with("GNSS")) {
        return 0;
    }
    if (name.ends_with("E-CID") || name == "TA" || name == "RTT") {
        return 2;
    }
    return name == "Cell" ? 3 : name == "BARO" ? 4 : 1;
}

}  // namespace

std::string Cell::text() const {
    return to_upper(mcc + mnc + area + id);
}

std::string read_msisdn(std::string_view digits, Losses& losses) {
    if (!is_digits(digits) || digits.size() < 3 || digits.size() > 15) {
        losses.dropped("MSISDN", "it is not 3 to 15 digits");
        return {};
    }
    // It is international, unless it stands in for a phone that has no number.
    return (is_stand_in(digits) ? "" : "+") + std::string(digits);
}

std::string satellite_method(bool is_gps, bool is_assisted) {
    return std::string(is_assisted ? "A-" : "") + (is_gps ? "GPS" : "GNSS");
}

std::vector<std::string> sources_of(const std::vector<MethodUse>& uses) {
    std::vector<std::string> sources;
    for (const MethodUse& use : uses) {
        if (use.usage >= Usage::used && !use.name.empty() &&
            std::ranges::find(sources, use.name) == sources.end()) {
            sources.push_back(use.name);
        }
    }
    std::ranges::stable_sort(sources, {}, rank_of);
    // A height does not make a cell's position any better than Phase I.
    if (!sources.empty() && sources.front() == "Cell") {
        sources.resize(1);
    }
    return sources;
}

std::vector<MethodUse> read_eutran_methods(std::string_view octets, Losses& losses) {
    std::vector<MethodUse> uses;
    try {
        BitReader in(octets);
        const unsigned present = in.take(4);
        for (unsigned count = (present & 4U) != 0 ? in.take(4) + 1 : 0; count > 0; --count) {
            uses.push_back(look_up(eutran_codes, in.take(8)));
        }
        for (unsigned count = (present & 2U) != 0 ? in.take(4) + 1 : 0; count > 0; --count) {
            uses.push_back(satellite(in.take(8), {0, 3}));
        }
        if ((present & 1U) != 0) {
            read_extensions(in, uses);
        }
    } catch (const BadInput& error) {
        losses.cut("positioning data", error.what());
    }
    return uses;
}

std::string write_eutran_methods(const std::vector<std::string>& sources) {
    const std::vector<unsigned> methods = entries_for(eutran_codes, sources);
    const std::vector<unsigned> satellites = entries_for(satellite_codes, sources);
    const std::vector<unsigned> others = entries_for(additional_codes, sources);
    const unsigned present =
        (methods.empty() ? 0U : 4U) | (satellites.empty() ? 0U : 2U) | (others.empty() ? 0U : 1U);
    if (present == 0) {
        return {};
    }
    std::string out = BitWriter().put(present, 4).put_set(methods, 4).put_set(satellites, 4).octets();
    if (!others.empty()) {
        const std::string value = BitWriter().put_set(others, 3).octets();
        constexpr unsigned criticality_ignore = 0x40;
        out += BitWriter()
                   .put(0, 16)
                   .put(additional_set_id, 16)
                   .put(criticality_ignore, 8)
                   .put(value.size(), 8)
                   .octets() +
               value;
    }
    return out;
}

std::vector<MethodUse> read_methods(MethodList list, std::string_view octets) {
    if (!octets.empty() && (list == MethodList::geran || list == MethodList::utran)) {
        octets.remove_prefix(1);  // the discriminator
    }
    std::vector<MethodUse> uses;
    for (const char octet : octets) {
        const unsigned entry = static_cast<unsigned char>(octet);
        switch (list) {
            case MethodList::geran:
                uses.push_back(look_up(geran_codes, entry));
                break;
            case MethodList::utran:
                uses.push_back(look_up(utran_codes, entry));
                break;
            case MethodList::ganss:
                uses.push_back(satellite(entry, {2}));
                break;
            case MethodList::additional:
                uses.push_back(additional(entry));
                break;
        }
    }
    return uses;
}

}  // namespace haligate::lcs
