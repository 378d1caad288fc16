#include <algorithm>

#include <unicode/ucnv.h>
#include <unicode/unistr.h>

#include "tabular/source.hpp"

namespace haligate::tabular {
namespace {

constexpr std::size_t block_size = 65536;

/// Null for an encoding of single bytes. Takes the byte-order mark off `bytes`.
const char* take_wide_encoding(std::string_view& bytes) {
    std::int32_t mark_size = 0;
    UErrorCode status = U_ZERO_ERROR;
    const char* marked = ucnv_detectUnicodeSignature(bytes.data(), static_cast<std::int32_t>(bytes.size()),
                                                     &mark_size, &status);
    const std::string_view name = marked == nullptr ? "" : marked;
    if (name == "UTF-8" || name.starts_with("UTF-16") || name.starts_with("UTF-32")) {
        bytes.remove_prefix(static_cast<std::size_t>(mark_size));
        return name == "UTF-8" ? nullptr : marked;
    }
    const std::size_t zero = bytes.substr(0, 16).find('\0');
    if (zero == std::string_view::npos) {
        return nullptr;
    }
    return zero % 2 == 0 ? "UTF-16BE" : "UTF-16LE";
}

}  // namespace

std::istream& Input::rewound() const {
    stream->clear();
    return stream->seekg(0);
}

struct TextStream::State {
    std::istream& in;
    std::uint64_t size;
    std::uint64_t consumed = 0;
    std::string raw;
    std::string decoded;
    icu::LocalUConverterPointer converter{nullptr};

    std::string_view decode(std::string_view bytes) {
        std::u16string units(bytes.size() + 2, u'\0');
        char16_t* end = units.data();
        const char* next = bytes.data();
        UErrorCode status = U_ZERO_ERROR;
        ucnv_toUnicode(converter.getAlias(), &end, units.data() + units.size(), &next, next + bytes.size(),
                       nullptr, static_cast<UBool>(in.eof()), &status);
        decoded.clear();
        return icu::UnicodeString(units.data(), static_cast<std::int32_t>(end - units.data()))
            .toUTF8String(decoded);
    }
};

TextStream::TextStream(const Input& input) : state_(new State{input.rewound(), input.size}) {}
TextStream::~TextStream() = default;

std::string_view TextStream::next_block() {
    State& state = *state_;
    state.raw.resize(block_size);
    state.in.read(state.raw.data(), block_size);
    if (state.in.bad()) {
        throw BadInput("the file cannot be read to its end");
    }
    std::string_view bytes(state.raw.data(), static_cast<std::size_t>(state.in.gcount()));
    const bool is_first = state.consumed == 0;
    state.consumed += bytes.size();
    if (const char* encoding = is_first ? take_wide_encoding(bytes) : nullptr) {
        UErrorCode status = U_ZERO_ERROR;
        state.converter.adoptInstead(ucnv_open(encoding, &status));
    }
    return state.converter.isValid() != 0 ? state.decode(bytes) : bytes;
}

double TextStream::progress() const {
    return static_cast<double>(state_->consumed) /
           static_cast<double>(std::max<std::uint64_t>(state_->size, 1));
}

}  // namespace haligate::tabular
