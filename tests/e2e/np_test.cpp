#include <fmt/core.h>
#include <gtest/gtest.h>

#include "kit/checks.hpp"
#include "kit/paths.hpp"
#include "kit/running_gateway.hpp"

namespace haligate {
namespace {

using kit::contains;
using kit::xpath;

constexpr std::string_view addresses =
    "Add_Number,St_Name,St_PosTyp,Inc_Muni,County,State,Post_Code,Longitude,Latitude\n"
    "20,Mill,Road,Testbed,Example,MA,02139,-71.1,42.3\n"
    "24,Mill,Road,Testbed,Example,MA,02139,-71.1002,42.3\n";

std::string identity(int number) {
    return fmt::format("<IDENTITY><MAC>A0-00-00-00-00-{:02}</MAC></IDENTITY>", number);
}

std::string record(int number, std::string_view location) {
    return fmt::format("<MAC-INFO>{}{}</MAC-INFO>", identity(number), location);
}

std::string at(int house, std::string_view more = "") {
    return fmt::format(
        "<CIVIC-ADDRESS><civicAddress xmlns='urn:ietf:params:xml:ns:pidf:geopriv10:civicAddr'>"
        "<country>US</country><A1>MA</A1><A3>Testbed</A3><RD>mill</RD><STS>Rd</STS><HNO>{}</HNO>{}"
        "</civicAddress></CIVIC-ADDRESS>",
        house, more);
}

std::string request(std::string_view action, std::string_view content, std::string_view owner = "LAB") {
    return fmt::format("<{0}-REQUEST><OWNER>{1}</OWNER>{2}</{0}-REQUEST>", action, owner, content);
}

testing::AssertionResult follows_our_schema(const std::string& document) {
    const kit::Outcome check =
        kit::run({"xmllint", "--noout", "--schema", kit::source_path("docs/schemas/np.xsd"), "-"}, document);
    return check.status == 0 ? testing::AssertionSuccess()
                             : testing::AssertionFailure() << check.err << document;
}

class Provisioning : public testing::Test {
protected:
    Provisioning() { EXPECT_EQ(command({"import", "addresses", "-"}, addresses).status, 0); }

    kit::Outcome command(std::vector<std::string> arguments, std::string_view input = "") const {
        arguments.insert(arguments.end(), {"--data", data.path()});
        return kit::haligate(arguments, input);
    }

    void serve(std::string config = "", bool lab = true) {
        gateway.reset();
        gateway.emplace(kit::RunningGateway::Options{std::move(config), lab, data.path()});
    }

    /// The body, and then the status.
    std::string curl(const std::string& body, std::vector<std::string> options) const {
        options.insert(options.begin(), {"curl", "-s", "--noproxy", "*", "-w", "%{http_code}",
                                         "--data-binary", "@-", gateway->address("np") + "/any/path"});
        return kit::run(options, body).out;
    }

    std::string ask(const std::string& body, const std::string& user = "lab:lab") const {
        std::string answer = curl(body, {"-u", user});
        EXPECT_TRUE(answer.ends_with("200")) << answer;
        answer.resize(answer.size() - 3);
        EXPECT_TRUE(follows_our_schema(answer));
        return answer;
    }

    std::string code(const std::string& body, const std::string& user = "lab:lab") const {
        return kit::text_of(ask(body, user), "CODE");
    }

    std::string count(std::string_view filter = "") const {
        return xpath(ask(request("QUERY", filter)), "count(//RESPONSE[not(ERROR)])");
    }

    TemporaryFolder data;
    std::optional<kit::RunningGateway> gateway;
};

TEST_F(Provisioning, AnswersEachRecordAndKeepsThemThroughACrash) {
    serve();
    const std::string batch =
        request("ADD", record(1, at(20, "<FLR>4</FLR>")) + record(2, at(22)) + record(1, at(24)) +
                           record(3, "<CIVIC-ADDRESS>24 mill rd, Testbed MA</CIVIC-ADDRESS>") +
                           record(4, at(20, "<FLOR>4</FLOR>")) + record(100, at(20)));
    EXPECT_TRUE(follows_our_schema(batch));
    const std::string answer = ask(batch);
    EXPECT_EQ(
        xpath(answer,
              "concat(count(//RESULT[1]/OK), //RESULT[2]//FIELD, //RESULT[3]//CODE, count(//RESULT[4]/OK),"
              "//RESULT[5]//FIELD, //RESULT[6]//FIELD)"),
        "1HNO7021FLORMAC");
    EXPECT_NE(xpath(answer, "count(//RESULT[2]/INVALID/ALTERNATIVES/CIVIC-ADDRESS)"), "0");

    gateway->restart();
    const std::string found = ask(request("QUERY", identity(1)));
    EXPECT_EQ(kit::text_of(found, "STS"), "Road");
    EXPECT_EQ(kit::text_of(found, "FLR"), "4");
    EXPECT_EQ(code(request("MODIFY", record(2, at(20)))), "712");
    EXPECT_EQ(code(request("QUERY", identity(2))), "unavailable");
    EXPECT_EQ(code(request("DELETE", identity(2))), "unavailable");
    EXPECT_TRUE(contains(ask(request("MODIFY", record(1, at(24)))), "<OK/>"));
    EXPECT_EQ(count("<FILTER><CIVIC-LOCATION>State=MA, HNO=24</CIVIC-LOCATION></FILTER>"), "2");
    EXPECT_EQ(code(request("QUERY", "<FILTER><CIVIC-LOCATION><A1>IL</A1></CIVIC-LOCATION></FILTER>")),
              "unavailable");

    EXPECT_EQ(code(request("DELETE", "<IDENTTY/>")), "malformed");
    EXPECT_EQ(xpath(ask(request("DELETE", identity(3))), "count(/*/POINT/OK)"), "1");
    EXPECT_EQ(count(), "1");
    EXPECT_EQ(xpath(ask(request("DELETE", "")), "count(/*/OK)"), "1");
    EXPECT_EQ(count(), "0");
}

TEST_F(Provisioning, TakesElsPointsAndPagesQueries) {
    serve("[np]\npage_size = 2");
    const std::string els = "<URI>http://127.0.0.1:9399/els</URI><CMA>011</CMA>";
    const std::string added =
        ask(request("ADD", record(1, els) + record(2, at(20)) + record(3, els) +
                               record(4, "<URI>http://els.example.test/</URI><CMA>011</CMA>")));
    EXPECT_EQ(xpath(added, "concat(count(//OK), //FIELD)"), "3URI");
    EXPECT_EQ(count("<FILTER><CMA>011</CMA></FILTER>"), "2");
    EXPECT_EQ(count("<FILTER><URI>http://127.0.0.1:9399/els</URI></FILTER>"), "2");
    EXPECT_EQ(count("<FILTER><BT-PDA>all</BT-PDA></FILTER>"), "0");

    const std::string all = "<FILTER><MAC>all</MAC></FILTER>";
    const std::string next = kit::text_of(ask(request("QUERY", all)), "NEXT");
    const std::string rest = ask(request("QUERY", all + "<AFTER>" + next + "</AFTER>"));
    EXPECT_EQ(xpath(rest, "concat(count(//RESPONSE), //MAC, count(//NEXT))"), "1A0-00-00-00-00-030");
}

TEST_F(Provisioning, KeepsStrangersAndOtherOwnersOut) {
    serve();
    ask(request("ADD", record(1, at(20))));
    for (const std::string owner : {"LAB", "OTHER"}) {
        EXPECT_EQ(code(request("QUERY", identity(1), owner), "other:lab"), "unauthorized");
        EXPECT_EQ(code(request("MODIFY", record(1, at(24)), owner), "other:lab"), "unauthorized");
        EXPECT_EQ(code(request("DELETE", identity(1), owner), "other:lab"), "unauthorized");
    }
    EXPECT_EQ(code(request("DELETE", ""), "other:lab"), "unauthorized");
    EXPECT_TRUE(curl(request("DELETE", ""), {}).ends_with("401"));
    EXPECT_TRUE(curl(request("DELETE", ""), {"-u", "lab:wrong"}).ends_with("401"));
    EXPECT_TRUE(
        curl(request("DELETE", ""), {"-u", "lab:lab", "-H", "Origin: http://example.test"}).ends_with("403"));
    EXPECT_TRUE(curl("<DELETE-REQUEST><OWNER>LAB</OWNER>", {"-u", "lab:lab"}).ends_with("400"));
    EXPECT_EQ(kit::text_of(ask(request("QUERY", ""), "admin:lab"), "HNO"), "20");

    serve("[np]\nlisten = '127.0.0.1:9250'", false);
    EXPECT_TRUE(curl(request("QUERY", ""), {"-u", "lab:lab"}).ends_with("401"));
    EXPECT_EQ(command({"users", "add", "ann", "--owner", "lab"}, "pass: word\r\n").status, 0);
    EXPECT_EQ(kit::text_of(ask(request("QUERY", ""), "ann:pass: word"), "HNO"), "20");
    EXPECT_EQ(command({"users", "list"}).out, "USER  ROLE  OWNERS\nann   user  LAB\n");
    EXPECT_EQ(command({"users", "remove", "ann"}).status, 0);
    EXPECT_TRUE(curl(request("QUERY", ""), {"-u", "ann:pass: word"}).ends_with("401"));
    EXPECT_TRUE(contains(command({"owners", "remove", "LAB"}).err, "still has reference points"));
}

TEST_F(Provisioning, ImportsBesideARunningGatewayAndHandsBackRefusedRows) {
    serve();
    const std::string file =
        "Our access points\n\nmac;Street Name;st_postyp;HNO;City;State;ZIP\n"
        "a0:00:00:00:00:01;Mill;Rd;20;Testbed;MA;2139\na000.0000.0002;Mill;Rd;22;Testbed;MA;2139\n";
    const std::string refused = data.path() + "/refused.csv";
    EXPECT_EQ(command({"import", "points", "-", "--owner", "LAB", "--dry-run"}, file).out,
              "points: 1 would be imported (1 new, 0 changed, 0 unchanged), 1 refused\n");
    EXPECT_EQ(count(), "0");

    const kit::Outcome first =
        command({"import", "points", "-", "--owner", "LAB", "--refused", refused}, file);
    EXPECT_EQ(first.status, 1);
    EXPECT_TRUE(contains(first.err, "row 5, column HNO: "));
    EXPECT_EQ(count(), "1");
    EXPECT_TRUE(contains(command({"import", "points", "-", "--owner", "LAB"}, file).out,
                         "0 new, 0 changed, 1 unchanged"));
    EXPECT_TRUE(contains(command({"import", "points", "-"}, file).err, "row 4: another owner"));
    EXPECT_TRUE(
        contains(command({"import", "points", refused, "--refused", refused}).err, "would be overwritten"));

    std::string corrected = read_file(refused);
    corrected.replace(corrected.find(",22,"), 4, ",24,");
    EXPECT_EQ(command({"import", "points", "-"}, corrected).status, 0);
    EXPECT_EQ(command({"owners", "list"}).out, "OWNER    POINTS\nDEFAULT  1\nLAB      1\n");
}

TEST_F(Provisioning, LoadsTheSurveyedBuildings) {
    REQUIRE_CORPUS();
    for (const auto& [site, points] :
         {std::pair{"data/wifi-mall1/", "4516 new"}, {"data/wifi-uji/", "464 new"}}) {
        const TemporaryFolder folder;
        const std::string path = kit::corpus_path(site);
        EXPECT_EQ(
            kit::haligate({"import", "addresses", path + "addresses.csv", "--data", folder.path()}).status,
            0);
        const kit::Outcome outcome =
            kit::haligate({"import", "points", path + "points.csv", "--data", folder.path()});
        EXPECT_EQ(outcome.status, 0) << outcome.err;
        EXPECT_TRUE(contains(outcome.out, points));
    }
}

}  // namespace
}  // namespace haligate
