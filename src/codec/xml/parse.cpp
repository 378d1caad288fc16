#include <algorithm>
#include <memory>

#include <fmt/core.h>
#include <xercesc/framework/MemBufInputSource.hpp>
#include <xercesc/sax2/Attributes.hpp>
#include <xercesc/sax2/DefaultHandler.hpp>
#include <xercesc/sax2/SAX2XMLReader.hpp>
#include <xercesc/sax2/XMLReaderFactory.hpp>
#include <xercesc/util/OutOfMemoryException.hpp>
#include <xercesc/util/TransService.hpp>

#include "haligate/base/error.hpp"
#include "haligate/base/text.hpp"
#include "haligate/base/unicode.hpp"
#include "haligate/codec/xml.hpp"

namespace haligate::xml {
namespace {

using xercesc::XMLUni;

void append_utf8(std::string& out, std::u16string_view wide) {
    if (std::ranges::all_of(wide, [](char16_t unit) { return unit < 0x80; })) {
        const std::size_t start = out.size();
        out.resize(start + wide.size());
        std::ranges::transform(wide, &out[start], [](char16_t unit) { return static_cast<char>(unit); });
        return;
    }
    const xercesc::TranscodeToStr narrow(wide.data(), wide.size(), "UTF-8");
    out.append(reinterpret_cast<const char*>(narrow.str()), narrow.length());
}

std::string to_utf8(std::u16string_view wide) {
    std::string out;
    append_utf8(out, wide);
    return out;
}

/// Removes the prefix from a qualified name and returns it.
std::string take_prefix(std::string& name) {
    const std::size_t colon = name.find(':');
    if (colon == std::string::npos) {
        return "";
    }
    std::string prefix = name.substr(0, colon);
    name.erase(0, colon + 1);
    return prefix;
}

/// Resolves prefixes itself, because Xerces refuses an undeclared one and test suites send them.
class TreeBuilder : public xercesc::DefaultHandler {
public:
    void begin(Limits limits) {
        limits_ = limits;
        count_ = 0;
        open_.assign(1, Element{});
        bindings_.clear();
    }

    Element take_root() { return std::move(open_.front().children.at(0)); }

    void startElement(const XMLCh* /*uri*/, const XMLCh* /*local*/, const XMLCh* qualified_name,
                      const xercesc::Attributes& attributes) override {
        if (open_.size() > limits_.depth) {
            throw BadInput(fmt::format("the XML is nested more than {} deep", limits_.depth));
        }
        if (++count_ > limits_.elements) {
            throw BadInput(fmt::format("the XML has more than {} elements", limits_.elements));
        }
        Element& element = open_.emplace_back();
        for (XMLSize_t i = 0; i < attributes.getLength(); ++i) {
            Attribute attribute{to_utf8(attributes.getQName(i)), to_utf8(attributes.getValue(i))};
            if (attribute.name == "xmlns") {
                bindings_.push_back({"", std::move(attribute.value), open_.size()});
            } else if (take_prefix(attribute.name) == "xmlns") {
                bindings_.push_back({std::move(attribute.name), std::move(attribute.value), open_.size()});
            } else {
                element.attributes.push_back(std::move(attribute));
            }
        }
        element.name = to_utf8(qualified_name);
        const std::string prefix = take_prefix(element.name);
        const auto binding = std::find_if(bindings_.rbegin(), bindings_.rend(),
                                          [&](const Binding& bound) { return bound.prefix == prefix; });
        if (binding != bindings_.rend()) {
            element.uri = binding->uri;
        }
    }

    void endElement(const XMLCh* /*uri*/, const XMLCh* /*local*/, const XMLCh* /*name*/) override {
        while (!bindings_.empty() && bindings_.back().depth == open_.size()) {
            bindings_.pop_back();
        }
        Element element = std::move(open_.back());
        open_.pop_back();
        if (const std::string_view text = trim(element.text); text.size() != element.text.size()) {
            element.text = std::string(text);
        }
        open_.back().children.push_back(std::move(element));
    }

    void characters(const XMLCh* units, XMLSize_t count) override {
        append_utf8(open_.back().text, {units, count});
    }

    void fatalError(const xercesc::SAXParseException& error) override {
        throw BadInput(fmt::format("the XML is not well formed at line {}, column {}: {}",
                                   error.getLineNumber(), error.getColumnNumber(),
                                   clean_text(to_utf8(error.getMessage()))));
    }

private:
    struct Binding {
        std::string prefix;
        std::string uri;
        std::size_t depth;
    };

    Limits limits_;
    std::size_t count_ = 0;
    std::vector<Element> open_;
    std::vector<Binding> bindings_;
};

/// Making a reader costs several times as much as parsing a request, so each thread keeps one.
class Reader {
public:
    Reader() {
        // Never terminated: other threads' readers may outlive any static destructor.
        [[maybe_unused]] static const bool initialised = (xercesc::XMLPlatformUtils::Initialize(), true);
        reader_.reset(xercesc::XMLReaderFactory::createXMLReader());
        // The well-formedness scanner has no DTD support at all, so it can neither fetch nor expand.
        reader_->setProperty(XMLUni::fgXercesScannerName, const_cast<XMLCh*>(XMLUni::fgWFXMLScanner));
        reader_->setFeature(XMLUni::fgSAX2CoreNameSpaces, false);
        reader_->setFeature(XMLUni::fgXercesDisableDefaultEntityResolution, true);
        reader_->setContentHandler(&builder_);
        reader_->setErrorHandler(&builder_);
    }

    Element read(std::string_view bytes, bool force_utf8, Limits limits) {
        builder_.begin(limits);
        xercesc::MemBufInputSource source(reinterpret_cast<const XMLByte*>(bytes.data()), bytes.size(), u"");
        source.setCopyBufToStream(false);
        if (force_utf8) {
            source.setEncoding(XMLUni::fgUTF8EncodingString);
        }
        try {
            reader_->parse(source);
        } catch (const xercesc::XMLException& error) {
            throw BadInput("the XML cannot be read: " + clean_text(to_utf8(error.getMessage())));
        } catch (const xercesc::OutOfMemoryException&) {
            throw BadInput("the XML is too large to read");
        }
        return builder_.take_root();
    }

private:
    TreeBuilder builder_;
    std::unique_ptr<xercesc::SAX2XMLReader> reader_;
};

/// A code page is believed only where the bytes are not UTF-8 already: tools re-save a file and leave its
/// declaration as it was.
bool declares_code_page(std::string_view bytes) {
    if (!bytes.starts_with("<?xml")) {
        return false;
    }
    const std::string declared = to_lower(bytes.substr(0, bytes.find('>')));
    return declared.find("encoding") != std::string::npos && declared.find("utf") == std::string::npos &&
           declared.find("ascii") == std::string::npos && !is_utf8(bytes);
}

/// What ends the comment, processing instruction or quoted value that begins here. Empty if none does.
std::string_view closer_of(std::string_view text) {
    if (text[0] == '"' || text[0] == '\'') {
        return text.substr(0, 1);
    }
    return text.starts_with("<!--") ? "-->" : text.starts_with("<?") ? "?>" : "";
}

/// Xerces skips a DOCTYPE by its first brackets, even those in a comment or a quoted value. This blanks them.
void blank_quoted_brackets(std::string& text) {
    bool in_doctype = false;
    bool in_subset = false;
    for (std::size_t at = 0; at < text.size(); ++at) {
        const std::string_view rest = std::string_view(text).substr(at);
        if (const std::string_view closer = closer_of(rest); !closer.empty()) {
            const std::size_t end = std::min(text.find(closer, at + 1), text.size());
            for (; in_doctype && at < end; ++at) {
                text[at] = text[at] == '[' || text[at] == ']' || text[at] == '>' ? ' ' : text[at];
            }
            at = end + closer.size() - 1;
        } else if (rest[0] == '[' || rest[0] == ']') {
            in_subset = rest[0] == '[';
        } else if (rest.starts_with("<!DOCTYPE")) {
            in_doctype = true;
        } else if (!in_subset && (rest[0] == '<' || rest[0] == '>')) {
            return;
        }
    }
}

}  // namespace

Element parse(std::string_view bytes, Limits limits) {
    thread_local Reader reader;
    const bool has_code_page = declares_code_page(trim(bytes));
    std::string text = has_code_page ? std::string(bytes) : decode_text(bytes);
    if (trim(text).empty()) {
        throw BadInput("the XML document is empty");
    }
    blank_quoted_brackets(text);
    return reader.read(trim(text), !has_code_page, limits);
}

}  // namespace haligate::xml
