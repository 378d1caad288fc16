#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace haligate::xml {

struct Attribute {
    /// Without its prefix.
    std::string name;
    std::string value;
};

/// An element in UTF-8. Children are found by local name alone, because real peers misspell namespaces.
struct Element {
    std::string name;
    /// The namespace; empty if there is none, or if its prefix was never declared.
    std::string uri;
    /// The element's own character data, trimmed.
    std::string text;
    std::vector<Attribute> attributes;
    std::vector<Element> children;

    const Element* child(std::string_view local_name) const;
    std::vector<const Element*> children_named(std::string_view local_name) const;
    /// This element or the first beneath it with that name, in document order.
    const Element* find(std::string_view local_name) const;
    /// Empty if there is no such child.
    std::string_view child_text(std::string_view local_name) const;
    /// Trimmed.
    std::optional<std::string_view> attribute(std::string_view local_name) const;
};

struct Limits {
    std::size_t depth = 32;
    std::size_t elements = 10'000;
};

/// Reads XML in any encoding that it declares or marks. A DOCTYPE is skipped: nothing is fetched, and no
/// entity but XML's own five is expanded. Throws BadInput with the line and cause.
Element parse(std::string_view bytes, Limits limits = {});

/// For text and attribute values. Characters that XML cannot hold become spaces.
std::string escape(std::string_view text);

/// Builds a document on one line, because some clients cut a reply at its first line break.
class Writer {
public:
    /// `prolog` is written first, as it is.
    explicit Writer(std::string_view prolog = "") : out_(prolog) {}

    Writer& open(std::string_view name);
    /// Only straight after open() or another attribute.
    Writer& attribute(std::string_view name, std::string_view value);
    Writer& text(std::string_view text);
    /// Adds markup that is already well formed.
    Writer& raw(std::string_view markup);
    Writer& close();
    /// An element that holds only text.
    Writer& leaf(std::string_view name, std::string_view value) { return open(name).text(value).close(); }

    /// Closes whatever is still open.
    std::string finish();

private:
    void end_start_tag();

    std::string out_;
    /// Where in out_ the name of each open element stands, and its length.
    std::vector<std::pair<std::size_t, std::size_t>> open_;
    bool in_start_tag_ = false;
};

inline constexpr std::string_view declaration = R"(<?xml version="1.0" encoding="UTF-8"?>)";

/// A document from Writer, laid out with one element on each line for people to read.
std::string indent(std::string_view document);

}  // namespace haligate::xml
