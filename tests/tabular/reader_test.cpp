#include "tabular/reader.hpp"

#include <map>
#include <sstream>

#include <Poco/Zip/Compress.h>
#include <gtest/gtest.h>

#include "haligate/base/text.hpp"
#include "tabular/cells.hpp"
#include "tabular/csv_writer.hpp"

namespace haligate::tabular {
namespace {

bool knows(std::string_view key) {
    return key == "name" || key == "zipcode" || key == "latitude";
}

/// "heading|heading" and then "number:cell|cell" for each row, or its fault.
std::string read(std::string bytes) {
    try {
        Reader reader = Reader::of_bytes(std::move(bytes), knows);
        std::string text = join(reader.columns().names, "|");
        for (Row row; reader.next(row);) {
            text += ' ' + std::to_string(row.number) + ':' +
                    (row.fault.empty() ? join(row.cells, "|") : row.fault);
        }
        return text;
    } catch (const BadInput& error) {
        return error.what();
    }
}

std::string utf16(std::u16string_view text, bool is_big_endian) {
    std::string bytes;
    for (const char16_t unit : text) {
        bytes += static_cast<char>(is_big_endian ? unit >> 8 : unit);
        bytes += static_cast<char>(is_big_endian ? unit : unit >> 8);
    }
    return bytes;
}

std::string workbook(const std::vector<std::string>& sheets) {
    std::map<std::string, std::string> parts{
        {"xl/sharedStrings.xml",
         "<sst><si><t>Name</t></si><si><r><t>Old </t></r><r><t>Mill</t></r><rPh><t>x</t></rPh></si></sst>"},
        {"xl/styles.xml",
         "<styleSheet><numFmts><numFmt numFmtId='164' formatCode='00000'/></numFmts><cellStyleXfs><xf/>"
         "</cellStyleXfs><cellXfs><xf numFmtId='0'/><xf numFmtId='164'/><xf numFmtId='22'/></cellXfs>"
         "</styleSheet>"}};
    std::string listed;
    std::string related;
    for (std::size_t i = 0; i < sheets.size(); ++i) {
        const std::string id = 's' + std::to_string(i);
        listed.append("<sheet name='").append(id).append("' r:id='").append(id).append("'/>");
        related.append("<Relationship Id='").append(id).append("' Target='").append(id).append(".xml'/>");
        parts["xl/" + id + ".xml"] =
            "<worksheet xmlns='urn:x'><sheetData>" + sheets[i] + "</sheetData></worksheet>";
    }
    parts["xl/workbook.xml"] = "<workbook xmlns:r='urn:r'><sheets>" + listed + "</sheets></workbook>";
    parts["xl/_rels/workbook.xml.rels"] = "<Relationships>" + related + "</Relationships>";
    std::stringstream bytes;
    Poco::Zip::Compress zip(bytes, true);
    for (const auto& [path, text] : parts) {
        std::istringstream part(text);
        zip.addFile(part, Poco::DateTime(), path);
    }
    zip.close();
    return bytes.str();
}

TEST(Reader, ReadsEveryDialectAlike) {
    for (const std::string& file :
         {std::string("Name,Zip Code\nCafé,02139\n"), std::string("\xEF\xBB\xBFName;Zip Code\r\nCafé;02139"),
          std::string("Name\tZip Code\rCaf\xE9\t'02139\r\x1A"),
          std::string("Name|Zip Code\n Café |=\"02139\"|\n"),
          std::string("\"Name\", \"Zip Code\"\n\"Café\u00A0\",\"=\"\"02139\"\"\"\n,\n"),
          utf16(u"\uFEFFName\tZip Code\r\nCafé\t02139\r\n", false),
          utf16(u"Name,Zip Code\nCafé,02139", true)}) {
        EXPECT_EQ(read(file), "Name|Zip Code 2:Café|02139") << file;
    }
}

TEST(Reader, NumbersRowsAsASpreadsheetShowsThem) {
    EXPECT_EQ(
        read("Sites, by name; 2026\r\n\r\nNAME;zip_code\r\n\"a\r\nb\";1\r\n;\r\nNAME;zip_code\r\nc\r\n"),
        "NAME|zip_code 4:a b|1 7:c");
    EXPECT_EQ(read("sep=^\nname^zipcode\na,b^1\n"), "name|zipcode 3:a,b|1");
}

TEST(Reader, KeepsWideCharactersWholeAcrossBlocks) {
    std::u16string text = u"\uFEFFname\n";
    for (int i = 0; i < 40'000; ++i) {
        text += u"\U0001F3E0\n";
    }
    Reader reader = Reader::of_bytes(utf16(text, false), knows);
    int whole = 0;
    for (Row row; reader.next(row);) {
        whole += row.cells[0] == "\U0001F3E0" ? 1 : 0;
    }
    EXPECT_EQ(whole, 40'000);
    EXPECT_EQ(reader.progress(), 1);
}

TEST(Reader, ReadsStrayWesternBytesButGuessesNoOtherCodePage) {
    EXPECT_EQ(read("name\nRö \xE7\xE3o\n"), "name 2:Rö ção");
    EXPECT_TRUE(read("name\n\xC4\xEE\xEC\xE0\n").ends_with("save the file as UTF-8"));
}

TEST(Reader, FaultsRowsWhoseCellsHaveMoved) {
    EXPECT_EQ(
        read("name,zipcode\na,b,1\nc,2\n"),
        "name|zipcode 2:it has 3 cells but the header has 2: a value that holds the separator needs quotes "
        "3:c|2");
    EXPECT_EQ(
        read("name,zipcode\na,1\n\"b,2\nc,3\n"),
        "name|zipcode 2:a|1 3:a quote is opened and never closed, so the rest of the file was not read");
    EXPECT_EQ(read("name,zipcode,x\n\"a,1,x\nb\",2,y\n"),
              "name|zipcode|x 2:a quote that is not closed has joined the following rows to this one");
}

TEST(Reader, SaysWhyAFileCannotBeRead) {
    EXPECT_EQ(read("\n\n"), "the file is empty");
    EXPECT_TRUE(read("a,b\n1,2\n").starts_with("no header row names a column"));
    EXPECT_TRUE(read("\xD0\xCF\x11\xE0").ends_with("save it as xlsx or CSV"));
    EXPECT_TRUE(read(workbook({""}).substr(0, 200)).starts_with("the workbook is damaged"));
    EXPECT_THROW(Reader::open("/no/such/file", knows), BadInput);
    EXPECT_THROW((Columns{{"Name", "NAME"}}.find({"name"})), BadInput);
}

TEST(Reader, ReadsTheSheetThatHoldsTheTable) {
    const std::string table =
        "<row r='2'><c r='B2' t='s'><v>0</v></c><c t='inlineStr'><is><t>Latitude</t></is></c></row>"
        "<row r='4'><c r='B4' t='s'><v>1</v></c><c r='C4'><f>1+1</f><v>41.808819999999997</v></c>"
        "<c r='F4'><v>9</v></c></row>"
        "<row><c r='B5' s='1'><v>2139</v></c><c r='C5'><v>1.2025550123E10</v></c></row>"
        "<row><c r='B6' s='2'><v>46037.5</v></c><c r='C6'/></row>";
    EXPECT_EQ(read(workbook({"<row><c t='str'><v>Notes</v></c></row>", table})),
              "Name|Latitude 4:Old Mill|41.80882 5:02139|12025550123 6:2026-01-15T12:00:00Z");
    EXPECT_TRUE(read(workbook({table, table})).ends_with("save each as a file of its own"));
}

TEST(Reader, ASheetsRowNumbersOnlyRise) {
    std::string rows = "<row r='5'><c t='s'><v>0</v></c></row>";
    for (const std::string number : {"-1", "9223372036854775807", ""}) {
        rows += "<row r='" + number + "'><c><v>1</v></c></row>";
    }
    EXPECT_EQ(read(workbook({rows})), "Name 6:1 7:1 8:1");
}

TEST(Reader, ReadsGeoJsonInEachOfItsForms) {
    const std::string first =
        R"({"properties":{"name":"a \"}[","features":null},"geometry":{"type":"Point","coordinates":[-88.5,41]}})";
    const std::string second = R"({"type":"Feature","geometry":null,"properties":{"NAME":"b","zip":2139}})";
    const std::vector<std::string> files{
        R"({"crs":{"a":[1]},"features":[)" + first + ',' + second + R"(],"bbox":[1,2],"x":{}})",
        first + '\n' + second + '\n', '[' + first + ',' + second + ']'};
    for (const std::string& file : files) {
        EXPECT_EQ(read(file), "longitude|latitude|name|features|zip 1:-88.5|41|a \"}[ 2:b|2139") << file;
    }
    EXPECT_TRUE(read(R"({"geometry":{"type":"Polygon"}})").ends_with("not a Point"));
    EXPECT_EQ(read(files[0].substr(0, files[0].size() - 40)), "the GeoJSON is cut short after feature 1");
}

TEST(Decimal, TakesAPointOrAComma) {
    EXPECT_EQ(parse_decimal("-88,25"), -88.25);
    EXPECT_EQ(parse_decimal("\u221288.25"), -88.25);
    EXPECT_FALSE(parse_decimal("1.234,5"));
}

TEST(Cells, AWholeNumberLosesOnlyTheZeroThatAToolAdded) {
    EXPECT_EQ(without_zero_decimals("120.0"), "120");
    EXPECT_EQ(without_zero_decimals("-1,0"), "-1");
    EXPECT_EQ(without_zero_decimals("12.00", 2), "12");
    for (const std::string_view cell :
         {"", "0", "100", "12.", ".0", "-.0", "3.10", "3.00", "1,000", "B1.0", "1.2.0"}) {
        EXPECT_EQ(without_zero_decimals(cell), cell);
    }
}

TEST(Cells, AFlagIsYesNoBlankOrRefused) {
    for (const auto& [yes, no] :
         {std::pair{"Yes", "NO"}, {"y", "n"}, {"TRUE", "False"}, {"t", "f"}, {"1.0", "0"}}) {
        EXPECT_EQ(read_flag(yes, 0), true);
        EXPECT_EQ(read_flag(no, 0), false);
    }
    for (const char* blank : {"", "-", "n/a", "NULL"}) {
        EXPECT_EQ(read_flag(blank, 0), std::nullopt);
    }
    EXPECT_THROW(read_flag("maybe", 0), BadCell);
}

TEST(CsvWriter, LeavesNoLiveFormulaAndReadsBack) {
    EXPECT_EQ(csv_line({"=1+1", "-1.5", "-1+x", "@a", "a;=b", "", "\"q\""}),
              "'=1+1,-1.5,'-1+x,'@a,\"a;=b\",,\"\"\"q\"\"\"\r\n");
    for (const std::string cell : {"=\"x\"", "'t Hoekje", "+1 202", "a,\"b\"", "-"}) {
        EXPECT_EQ(read(std::string(byte_order_mark) + csv_line({"name"}) + csv_line({cell})),
                  "name 2:" + cell);
    }
}

}  // namespace
}  // namespace haligate::tabular
