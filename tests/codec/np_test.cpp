#include "haligate/codec/np.hpp"

#include <gtest/gtest.h>

namespace haligate::np {
namespace {

TEST(NpRequest, ReadsTheFormOfTheStandardsExamples) {
    const Request request = read_request(
        "< query-request><OWNER> ACME </OWNER><identity><bt-pda>02:00:00:00:00:01</bt-pda></identity></ "
        "query-request>");
    EXPECT_EQ(request.owner, "ACME");
    EXPECT_EQ(request.entries.at(0).identity.radio, Radio::bluetooth);
}

TEST(NpRequest, ReadsAFilterOfNamedValues) {
    const Request request = read_request(
        "<QUERY-REQUEST><OWNER>A</OWNER><FILTER><CIVIC-LOCATION>State=CA, City=San Diego"
        "</CIVIC-LOCATION></FILTER></QUERY-REQUEST>");
    EXPECT_EQ(request.civic_filter.values.at(1), (std::pair<std::string, std::string>("City", "San Diego")));
}

TEST(NpRequest, NothingButAnOwnerAloneMeansDeleteAll) {
    EXPECT_TRUE(
        read_request("<DELETE-REQUEST xmlns='urn:x'><OWNER>A</OWNER></DELETE-REQUEST>").entries.empty());
    for (const std::string rest :
         {"><OWNER>A</OWNER><IDENTTY><MAC>1</MAC></IDENTTY>", "><OWNER>A</OWNER><IDENTITY/>",
          "><OWNER>A</OWNER><IDENTITY>1</IDENTITY>", "><OWNER>A</OWNER><MAC>1</MAC>", "><OWNER>A</OWNER>1",
          "><OWNER>A</OWNER><FILTER/>", "><OWNER>A<MAC>1</MAC></OWNER>", "><OWNER>A</OWNER><OWNER>B</OWNER>",
          " mac='1'><OWNER>A</OWNER>", "><OWNER mac='1'>A</OWNER>", "><OWNER/>"}) {
        EXPECT_THROW(read_request("<DELETE-REQUEST" + rest + "</DELETE-REQUEST>"), Malformed) << rest;
    }
}

TEST(NpRequest, ABadRecordDoesNotCostTheOthers) {
    const Request request = read_request(
        "<ADD-REQUEST><OWNER>A</OWNER><MAC-INFO><URI>u</URI></MAC-INFO>"
        "<MAC-INFO><CMA>1</CMA><CMA>2</CMA><IDENTITY><MAC>2</MAC></IDENTITY></MAC-INFO>"
        "<MAC-INFO><IDENTITY><MAC>3</MAC></IDENTITY><CIVIC-ADDRESS>2 Mill "
        "Rd</CIVIC-ADDRESS></MAC-INFO></ADD-REQUEST>");
    EXPECT_EQ(request.entries.at(0).fault.value().fields.at(0), "IDENTITY");
    EXPECT_EQ(request.entries.at(1).fault.value().fields.at(0), "CMA");
    EXPECT_EQ(request.entries.at(1).identity.text, "2");
    EXPECT_FALSE(request.entries.at(2).fault);
    EXPECT_EQ(request.entries.at(2).address.line, "2 Mill Rd");
}

}  // namespace
}  // namespace haligate::np
