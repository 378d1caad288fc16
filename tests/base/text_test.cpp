#include "haligate/base/text.hpp"

#include <gtest/gtest.h>

#include "haligate/base/time.hpp"
#include "haligate/base/unicode.hpp"

namespace haligate {
namespace {

using namespace std::literals;

TEST(Text, NumbersMustFillTheText) {
    EXPECT_EQ(parse_number(" +41.5\n"), 41.5);
    EXPECT_EQ(parse_integer("-12"), -12);
    for (const char* bad : {"", "NaN", "inf", "1,5", "12 m", "+-1", "1e999"}) {
        EXPECT_FALSE(parse_number(bad)) << bad;
    }
}

TEST(Text, UncertaintyRoundsUpButNotForRepresentationError) {
    EXPECT_EQ(format_number_up(25.001, 0), "26");
    EXPECT_EQ(format_number_up(850.24, 2), "850.24");
    EXPECT_EQ(format_number(-0.00001, 2), "0");
    EXPECT_EQ(format_number(100, 3), "100");
}

TEST(Text, HexAndEditDistance) {
    EXPECT_EQ(from_hex("E2 27\nc7:04"), "\xE2\x27\xC7\x04");
    EXPECT_FALSE(from_hex("E2 7"));
    EXPECT_EQ(to_hex("\x00\xFF"s, " "), "00 ff");
    EXPECT_EQ(edit_distance("listen", "lisetn"), 1U);
    EXPECT_EQ(edit_distance("kitten", "sitting"), 3U);
}

TEST(Unicode, FilesDecodeHoweverTheyWereSaved) {
    for (const std::string& bytes :
         {"Ca\xC3\xB1on"s, "\xEF\xBB\xBF\x43\x61\xC3\xB1on"s, "Ca\xF1on"s, "\xFF\xFE\x43\0a\0\xF1\0o\0n\0"s,
          "\xFE\xFF\0C\0a\0\xF1\0o\0n"s, "C\0a\0\xF1\0o\0n\0"s}) {
        EXPECT_EQ(decode_text(bytes), "Cañon") << to_hex(bytes);
    }
}

TEST(Unicode, AStrayByteLeavesTheOtherAccentsAlone) {
    EXPECT_EQ(decode_text("Cañon \x93\xE9t\xE9\x94 北"), "Cañon “été” 北");
    EXPECT_EQ(decode_text("CAF\xC9\x92S, Ca\xF1on"), "CAFÉ’S, Cañon");
}

TEST(Unicode, CleanTextIsOneLineThatXmlCanHold) {
    EXPECT_EQ(clean_text(" a\r\n\tb\0c\u00A0d\x1B "s), "a b c d");
    EXPECT_EQ(clean_text("a\xFFz\uFFFF"), "a\uFFFDz");
}

TEST(Unicode, TransliteratesToPrintableAscii) {
    EXPECT_EQ(to_ascii("César  Chávez Straße"), "Cesar Chavez Strasse");
    EXPECT_EQ(to_ascii("O’Brien – Москва"), "O'Brien - Moskva");
    EXPECT_EQ(to_ascii("12½ 3º \U0001F600"), "12 1/2 3o ?");
}

TEST(Time, ReadsOffsetsAndFractions) {
    EXPECT_EQ(format_time(parse_time("2007-05-24T12:35:02+10:00").value()), "2007-05-24T02:35:02Z");
    EXPECT_EQ(format_time(parse_time("2024-02-29 23:59:59.123456-0030").value()), "2024-03-01T00:29:59.123Z");
    EXPECT_EQ(parse_time("1970-01-01T00:00:01.5Z"), Time(1500ms));
    for (const char* bad : {"", "2023-02-29T00:00:00Z", "2026-01-15T24:00:00Z", "2026-01-15T10:20:30+25:00",
                            "today", "9999-12-31T23:59:59-14:00"}) {
        EXPECT_FALSE(parse_time(bad)) << bad;
    }
}

TEST(Time, ReadsDurations) {
    EXPECT_EQ(parse_duration("500ms"), 500ms);
    EXPECT_EQ(parse_duration("1.5m"), 90s);
    EXPECT_EQ(parse_duration("8"), 8s);
    EXPECT_FALSE(parse_duration("-1s"));
    EXPECT_FALSE(parse_duration("soon"));
}

}  // namespace
}  // namespace haligate
