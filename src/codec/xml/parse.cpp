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

#include "codec/xml/tree.hpp"
#include "haligate/base/error.hpp"
#include "haligate/base/text.hpp"
#include "haligate/base/unicode.hpp"

namespace haligate::xml {
namespace {

using xercesc::XMLUni;

std::string to_utf8(std::u16string_view wide) {
    if (std::ranges::all_of(wide, [](char16_t unit) { return unit < 0x80; })) {
        return {wide.begin(), wide.end()};
    }
    const xercesc::TranscodeToStr narrow(wide.data(), wide.size(), "UTF-8");
    return {reinterpret_cast<const char*>(narrow.str()), narrow.length()};
}

/// Passes Xerces's events to a builder.
class Handler : public xercesc::DefaultHandler {
public:
    void startElement(const XMLCh* /*uri*/, const XMLCh* /*local*/, const XMLCh* qualified_name,
                      const xercesc::Attributes& given) override {
        std::vector<Attribute> attributes(given.getLength());
        for (XMLSize_t i = 0; i < attributes.size(); ++i) {
            attributes[i] = {to_utf8(given.getQName(i)), to_utf8(given.getValue(i))};
        }
        tree->open(to_utf8(qualified_name), std::move(attributes));
    }

    void endElement(const XMLCh* /*uri*/, const XMLCh* /*local*/, const XMLCh* /*name*/) override {
        tree->close();
    }

    void characters(const XMLCh* units, XMLSize_t count) override { tree->add_text(to_utf8({units, count})); }

    void fatalError(const xercesc::SAXParseException& error) override {
        throw BadInput(fmt::format("the XML is not well formed at line {}, column {}: {}",
                                   error.getLineNumber(), error.getColumnNumber(),
                                   clean_text(to_utf8(error.getMessage()))));
    }

    std::optional<TreeBuilder> tree;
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
        reader_->setContentHandler(&handler_);
        reader_->setErrorHandler(&handler_);
    }

    Element read(std::string_view bytes, bool force_utf8, Limits limits) {
        handler_.tree.emplace(limits);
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
        return handler_.tree->take_root();
    }

private:
    Handler handler_;
    std::unique_ptr<xercesc::SAX2XMLReader> reader_;
};

/// A code page is believed only where the bytes are not UTF-8 already: tools re-save a file and leave its
/// declaration as it was. What is called Latin-1 is mostly Windows-1252, which decode_text() assumes.
bool declares_code_page(std::string_view bytes) {
    if (!bytes.starts_with("<?xml")) {
        return false;
    }
    const std::string declared = to_lower(bytes.substr(0, bytes.find('>')));
    const auto says = [&](std::string_view word) { return declared.find(word) != std::string::npos; };
    return says("encoding") && !says("utf") && !says("ascii") && !says("8859-1\"") && !says("8859-1'") &&
           !is_utf8(bytes);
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

/// Xerces compares each attribute of a tag with every other, so a tag with thousands would hold a thread for
/// seconds. No attribute's value may contain "<", so this count cannot be too low.
void check_attribute_count(std::string_view text) {
    constexpr std::size_t most = 1000;
    for (std::size_t start = 0; text.size() - start > 4 * most;) {
        const std::size_t end = std::min(text.find('<', start + 1), text.size());
        if (std::count(text.begin() + start, text.begin() + end, '=') > std::ptrdiff_t{most}) {
            throw BadInput(fmt::format("an XML element has more than {} attributes or equals signs", most));
        }
        start = end;
    }
}

}  // namespace

Element parse(std::string_view bytes, Limits limits) {
    std::optional<Element> root = read_plain(bytes, limits);
    return root ? std::move(*root) : read_with_xerces(bytes, limits);
}

Element read_with_xerces(std::string_view bytes, Limits limits) {
    thread_local Reader reader;
    const bool has_code_page = declares_code_page(trim(bytes));
    std::string text = has_code_page ? std::string(bytes) : decode_text(bytes);
    if (trim(text).empty()) {
        throw BadInput("the XML document is empty");
    }
    check_attribute_count(text);
    blank_quoted_brackets(text);
    return reader.read(trim(text), !has_code_page, limits);
}

}  // namespace haligate::xml
