#include <algorithm>
#include <array>

#include "haligate/base/unicode.hpp"
#include "haligate/codec/xml.hpp"

namespace haligate::xml {
namespace {

constexpr auto is_plain = [] {
    std::array<bool, 256> plain{};
    for (char c = ' '; c <= '~'; ++c) {
        plain.at(static_cast<std::size_t>(c)) = c != '&' && c != '<' && c != '>' && c != '"';
    }
    return plain;
}();

void append_escaped(std::string& out, std::string_view text) {
    bool is_all_plain = true;
#pragma GCC unroll 4
    for (const char c : text) {
        is_all_plain &= is_plain[static_cast<unsigned char>(c)];
    }
    if (is_all_plain) {
        out += text;
        return;
    }
    std::string cleaned;
    if (!std::ranges::all_of(text, [](char c) { return c >= ' ' && c <= '~'; })) {
        cleaned = clean_text(text);
        text = cleaned;
    }
    for (const char c : text) {
        switch (c) {
            case '&':
                out += "&amp;";
                break;
            case '<':
                out += "&lt;";
                break;
            case '>':
                out += "&gt;";
                break;
            case '"':
                out += "&quot;";
                break;
            default:
                out += c;
        }
    }
}

}  // namespace

std::string escape(std::string_view text) {
    std::string out;
    append_escaped(out, text);
    return out;
}

void Writer::end_start_tag() {
    if (in_start_tag_) {
        out_ += '>';
        in_start_tag_ = false;
    }
}

Writer& Writer::open(std::string_view name) {
    if (open_.empty()) {
        // Enough for a short document, yet small enough for malloc's quickest path.
        out_.reserve(1000);
        open_.reserve(16);
    }
    end_start_tag();
    out_ += '<';
    open_.emplace_back(out_.size(), name.size());
    out_ += name;
    in_start_tag_ = true;
    return *this;
}

Writer& Writer::attribute(std::string_view name, std::string_view value) {
    out_ += ' ';
    out_ += name;
    out_ += '=';
    out_ += '"';
    append_escaped(out_, value);
    out_ += '"';
    return *this;
}

Writer& Writer::text(std::string_view text) {
    end_start_tag();
    append_escaped(out_, text);
    return *this;
}

Writer& Writer::raw(std::string_view markup) {
    end_start_tag();
    out_ += markup;
    return *this;
}

Writer& Writer::close() {
    const auto [start, length] = open_.back();
    open_.pop_back();
    if (in_start_tag_) {
        out_ += "/>";
        in_start_tag_ = false;
    } else {
        out_ += '<';
        out_ += '/';
        out_.append(out_, start, length) += '>';
    }
    return *this;
}

std::string Writer::finish() {
    while (!open_.empty()) {
        close();
    }
    return std::move(out_);
}

std::string indent(std::string_view document) {
    std::string out;
    std::size_t depth = 0;
    bool just_opened = false;
    while (!document.empty()) {
        const std::size_t end = std::min(document.find("><"), document.size() - 1) + 1;
        const std::string_view line = document.substr(0, end);
        document.remove_prefix(end);
        const bool closes = line.starts_with("</");
        depth -= closes && depth > 0 ? 1 : 0;
        // A line break inside an empty element would give it content.
        if (!out.empty() && (!closes || !just_opened)) {
            out.append("\n").append(2 * depth, ' ');
        }
        out += line;
        just_opened = !line.starts_with("<?") && !line.starts_with("<!") && !line.ends_with("/>") &&
                      line.find("</") == std::string_view::npos;
        depth += just_opened ? 1 : 0;
    }
    return out;
}

}  // namespace haligate::xml
