#include "records/entry.hpp"

#include <algorithm>

#include <gtest/gtest.h>

#include "haligate/base/error.hpp"
#include "kit/test_calls.hpp"
#include "records/wording.hpp"
#include "support/crypto.hpp"

namespace haligate::records {
namespace {

using Kind = calls::Record::Kind;

struct EntryTest : testing::Test, kit::TestCalls {
    /// Adds a section of these to the block.
    void add(const std::vector<calls::Record>& records) {
        Section section;
        for (const calls::Record& record : records) {
            writer.append(record, section);
        }
        seal(section, block);
    }

    std::vector<Entry> entries_of(const calls::CallPtr& call) const {
        return EntryReader([&](std::string_view id) { return id == call->id; }, true).read(block);
    }

    static calls::Record query(const calls::CallPtr& call, char filler) {
        return {.kind = Kind::query, .call = call, .fix = call->latest, .sent = std::string(1000, filler)};
    }

    calls::CallPtr one = open({.msisdn = "2025550101"}, R"({"civic": {"HNO": "1"}})");
    calls::CallPtr other = open({.msisdn = "2025550102"}, R"({"civic": {"HNO": "2"}})");
    EntryWriter writer;
    std::string block;
};

TEST_F(EntryTest, EachEntryReadsBackWithItsOwnAnswerAndFix) {
    const calls::CallPtr moved = add_location(one, R"({"civic": {"HNO": "3"}})");
    add({query(one, 'a'), query(other, 'a')});
    add({query(other, 'b')});
    add({query(moved, 'c'), query(one, 'a'), query(moved, 'c')});
    std::string seen;
    for (const Entry& entry : entries_of(one)) {
        EXPECT_EQ(entry.sent.size(), 1000U);
        seen.append(1, entry.sent.at(0)).append(entry.fix->location.civic.get(CivicField::HNO));
    }
    EXPECT_EQ(seen, "a1c3a1c3");
    EXPECT_EQ(entries_of(other).at(0).sent, std::string(1000, 'a'));
}

TEST_F(EntryTest, ABlockIsSmallYetCanBeSearchedForItsCalls) {
    add(std::vector(1000, query(one, 'a')));
    EXPECT_LT(block.size(), 1000U * 20);
    EXPECT_NE(block.find(one->id), std::string::npos);
    EXPECT_EQ(block.find(other->id), std::string::npos);
}

TEST_F(EntryTest, ASectionThatIsCompressedInSeveralStepsReadsBackWhole) {
    std::vector<calls::Record> records(1000, query(one, 'a'));
    for (calls::Record& record : records) {
        record.sent = random_bytes(1000);
    }
    add(records);
    EXPECT_TRUE(std::ranges::equal(entries_of(one), records, {}, &Entry::sent, &calls::Record::sent));
}

TEST_F(EntryTest, ADamagedBlockIsRefused) {
    add({query(one, 'a')});
    const std::string whole = block;
    block.pop_back();
    EXPECT_THROW(entries_of(one), BadInput);
    block = whole;
    block[block.size() / 2] ^= 1;
    EXPECT_THROW(entries_of(one), BadInput);
}

TEST(HasFailed, WhenNoLocationWasGivenOrItDidNotArrive) {
    EXPECT_TRUE(has_failed(Kind::query, "locationUnknown", false));
    EXPECT_TRUE(has_failed(Kind::query, "location; eme_lirep given up: it answered HTTP 500", true));
    EXPECT_TRUE(has_failed(Kind::push, "EME_ORG dropped: the queue is full", true));

    EXPECT_FALSE(has_failed(Kind::query, "location URI", false));
    // A fixed line has an address, but no fix.
    EXPECT_FALSE(has_failed(Kind::query, "location", false));
    EXPECT_FALSE(has_failed(Kind::query, "location; eme_lirep delivered", false));
    EXPECT_FALSE(has_failed(Kind::push, "EME_ORG delivered", false));
}

}  // namespace
}  // namespace haligate::records
