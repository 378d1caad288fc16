#include <random>

#include <gtest/gtest.h>

#include "codec/xml/tree.hpp"
#include "haligate/base/error.hpp"

namespace haligate::xml {
namespace {

const std::vector<std::string> documents{
    R"(<?xml version="1.0" encoding="UTF-8"?><!DOCTYPE svc_init SYSTEM "MLP_v3_5.dtd"><svc_init ver="3.5.0"><hdr><id>lab</id></hdr>)"
    R"(<msid type="MSISDN" enc='ASC'> 12025550123 </msid><loc_type type="LAST"/></svc_init>)",
    "\n<?xml version='1.0' ?>\r\n<a xmlns=\"urn:a\" xmlns:b=\"urn:b\">\r\n  <b:c b:d=\"1 > "
    "0\">one\r\ntwo\rthree</b:c>\n"
    "  x<e xmlns='' />\ty<f:g/>\n</a>\n",
    "<a b='1' c='2'><a/></a>",
};

std::string outline(const Element& element) {
    std::string text = '{' + element.uri + '}' + element.name;
    for (const Attribute& attribute : element.attributes) {
        text += " @" + attribute.name + '=' + attribute.value;
    }
    text += '[' + element.text + ']';
    for (const Element& child : element.children) {
        text += '(' + outline(child) + ')';
    }
    return text;
}

template <typename Read>
std::string outcome_of(Read read, const std::string& document, Limits limits = {}) {
    try {
        return outline(read(document, limits));
    } catch (const BadInput& error) {
        return error.what();
    }
}

TEST(PlainXml, TakesOrdinaryRequestsAndLeavesTheRestToXerces) {
    for (const std::string& document : documents) {
        EXPECT_EQ(outline(read_plain(document, {}).value()), outcome_of(read_with_xerces, document));
        for (const Limits limits : {Limits{.depth = 1}, Limits{.elements = 1}}) {
            EXPECT_EQ(outcome_of(parse, document, limits), outcome_of(read_with_xerces, document, limits));
        }
    }
    for (const char* other :
         {"", "<a>&amp;</a>", "<a>é</a>", "<a><!-- b --></a>", "<a b='1' b='2'/>", "<a></ab>", "<ab></a>",
          "<a/><a/>", "<a>]]></a>", "<!DOCTYPE a [<!ENTITY b 'c'>]><a/>"}) {
        EXPECT_FALSE(read_plain(other, {})) << other;
    }
}

TEST(PlainXml, NeverDisagreesWithXercesOnADamagedDocument) {
    const std::string bytes = std::string("<>/=\"' \t\r\n:&[]?!-._xa1\x7F\x01\x0C\xC3") + '\0';
    std::mt19937 random(1);
    int taken = 0;
    for (int trial = 0; trial < 60'000; ++trial) {
        std::string document = documents[random() % documents.size()];
        for (auto edits = 1 + random() % 2; edits > 0; --edits) {
            const std::size_t place = random() % document.size();
            const std::size_t removed = random() % 3;
            document.replace(place, removed, random() % 2, bytes[random() % bytes.size()]);
        }
        if (const std::optional<Element> root = read_plain(document, {})) {
            ASSERT_EQ(outline(*root), outcome_of(read_with_xerces, document)) << document;
            ++taken;
        }
    }
    EXPECT_GT(taken, 10'000);
}

}  // namespace
}  // namespace haligate::xml
