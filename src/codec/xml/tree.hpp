#pragma once

#include "haligate/codec/xml.hpp"

/// What the files that read XML share.
namespace haligate::xml {

/// Makes a tree from a reader's events. It resolves prefixes itself, because Xerces refuses an undeclared one
/// and test suites send them.
class TreeBuilder {
public:
    explicit TreeBuilder(Limits limits);
    TreeBuilder(const TreeBuilder&) = delete;
    TreeBuilder& operator=(const TreeBuilder&) = delete;

    /// The names come with their prefixes. Throws BadInput beyond the limits.
    void open(std::string_view name, std::vector<Attribute> attributes);
    void add_text(std::string_view text);
    void close();

    Element take_root() { return std::move(document_.children.at(0)); }

private:
    struct Binding {
        std::string prefix;
        std::string uri;
        std::size_t depth;
    };

    Limits limits_;
    std::size_t count_ = 0;
    Element document_;
    /// Only the last of them gains children, so none of them moves.
    std::vector<Element*> open_;
    std::vector<Binding> bindings_;
};

/// A short cut for what nearly every request is: well-formed ASCII, with no entity, comment, CDATA or
/// internal DTD. Xerces would spend longer on one than all the rest of its answer takes. Gives nothing for
/// any other text, so that Xerces alone decides what is refused, and why.
std::optional<Element> read_plain(std::string_view text, Limits limits);

/// parse(), without that short cut.
Element read_with_xerces(std::string_view bytes, Limits limits);

}  // namespace haligate::xml
