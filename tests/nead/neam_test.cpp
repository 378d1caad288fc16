#include "nead/neam/neam.hpp"

#include <algorithm>

#include <gtest/gtest.h>

#include "haligate/base/text.hpp"
#include "kit/checks.hpp"
#include "kit/engines.hpp"
#include "nead/neam/upload.hpp"
#include "store/nead.hpp"
#include "tabular/csv_writer.hpp"
#include "tabular/reader.hpp"

namespace haligate::nead {
namespace {

using enum CivicField;
using Status = Result::Status;
using Mode = Neam::Mode;

/// Knows the even numbers of Mill Road.
struct MillRoad : address::Validator {
    address::Validation validate(const address::TypedAddress& typed) override {
        using Outcome = address::Validation::Outcome;
        if (is_down) {
            return {.outcome = Outcome::unavailable, .reason = "down"};
        }
        CivicAddress civic = typed.fields;
        civic.set(RD, "Mill");
        civic.set(STS, "Road");
        const std::string number(civic.get(HNO));
        if (parse_integer(number).value_or(1) % 2 != 0) {
            return {.invalid_fields = {HNO}, .alternatives = {{{HNO, "2"}}}, .reason = "no such number"};
        }
        return {Outcome::valid, civic, Geocode{{41.5, -88.5}}, number};
    }

    bool is_down = false;
};

class NeamTest : public kit::EngineTest {
protected:
    Draft draft(std::uint64_t mac, CivicAddress civic, std::string_view owner = "ACME") const {
        civic.set(RD, "MILL");
        return neam.check(owner, {{mac}, Radio::wifi, {std::move(civic)}});
    }

    Status put(const User& user, Draft one, Mode mode = Mode::add) {
        return neam.store(user, {std::move(one)}, mode)[0].status;
    }

    std::vector<ReferencePoint> look_up(std::uint64_t mac) const {
        return stores.lookup->find(std::vector<Mac>{{mac}});
    }

    std::string macs_found(const User& user, Search search) const {
        std::string macs;
        for (std::optional<std::int64_t> after = 0; after; macs += '|') {
            search.range.after = *after;
            const Page page = neam.search(user, search);
            for (const Record& record : page.records) {
                macs += std::to_string(record.submitted.mac.bits);
            }
            after = page.next;
        }
        return macs;
    }

    /// Commits after every `batch` rows.
    std::vector<RowResult> upload(std::string csv, Upload::Options options, std::size_t batch = 100) {
        auto reader =
            tabular::Reader::of_bytes(std::move(csv), [&](auto key) { return is_point_column(names, key); });
        Upload rows(neam, names, reader.columns(), std::move(options));
        std::vector<RowResult> results;
        std::size_t count = 0;
        for (tabular::Row row; reader.next(row);) {
            rows.take(row);
            if (++count % batch == 0) {
                std::ranges::move(rows.commit(), std::back_inserter(results));
            }
        }
        std::ranges::move(rows.commit(), std::back_inserter(results));
        return results;
    }

    static std::vector<Status> statuses(const std::vector<RowResult>& results) {
        std::vector<Status> all;
        std::ranges::transform(results, std::back_inserter(all),
                               [](const RowResult& row) { return row.result.status; });
        return all;
    }

    store::NeadStores stores = store::open_nead(home);
    std::shared_ptr<MillRoad> validator = std::make_shared<MillRoad>();
    Neam neam{stores.points, validator, ElsHosts({"els.example.test"})};
    address::ColumnNames names;
    User ann{"ann", {"ACME"}};
    User bob{"bob", {"BOLT"}};
    User admin{"root", {}, true};
};
ON_BOTH_ENGINES(NeamTest);

TEST_P(NeamTest, SpellsAZoneAsTheStandardDoes) {
    for (const char* zone : {"nw", "Zone NW", "zone = nw"}) {
        EXPECT_EQ(draft(1, {{HNO, "2"}, {LOC, zone}}).record.civic.get(LOC), "Zone=NW");
    }
}

TEST_P(NeamTest, FindsFieldsHoweverTheyAreSpelt) {
    put(ann, draft(1, {{country, "US"}, {A1, "CA"}, {HNO, "2"}, {FLR, "Floor 4"}}));
    for (const CivicAddress& wanted : std::initializer_list<CivicAddress>{
             {{A1, "California"}}, {{STS, "Rd"}}, {{RD, "Mill Rd"}}, {{FLR, "4"}}}) {
        EXPECT_EQ(macs_found(ann, {.range = {"ACME"}, .civic = wanted}), "1|") << describe(wanted);
    }
    EXPECT_EQ(macs_found(ann, {.range = {"ACME"}, .civic = {{RD, "Mill Ave"}}}), "|");
}

TEST_P(NeamTest, RefusesACellThatASpreadsheetHasSpoilt) {
    const auto results = upload(
        "MAC,HNO,RD,Floor Number,Room No\n"
        "A00000000001,2,Mill,3,3-4\n"
        "A00000000002,2,Mill,3,4-Mar\n"
        "A00000000003,2,Mill,3,2026-03-04T00:00:00Z\n"
        "A00000000004,2,Mill,#REF!,1\n",
        {admin});
    EXPECT_EQ(statuses(results),
              (std::vector{Status::added, Status::invalid, Status::invalid, Status::invalid}));
    EXPECT_EQ(results.back().column, 3U);
}

TEST_P(NeamTest, KeepsBothAddressesAndGivesCallsTheValidatedOne) {
    ASSERT_EQ(put(ann, draft(1, {{HNO, "2"}, {LMKP, "A=B"}, {LMKP, "Hall"}}, "acme")), Status::added);
    const Record record = neam.find(ann, {1}).value();
    EXPECT_EQ(record.owner, "ACME");
    EXPECT_EQ(record.submitted.address.fields.get(RD), "MILL");
    const ReferencePoint point = look_up(1).at(0);
    EXPECT_EQ(point.civic,
              (CivicAddress{{HNO, "2"}, {RD, "Mill"}, {STS, "Road"}, {LMKP, "A=B"}, {LMKP, "Hall"}}));
    EXPECT_EQ(point.geocode, (Geocode{{41.5, -88.5}}));
}

TEST_P(NeamTest, AnswersEachRecordOfABatchInItsOrder) {
    const auto results = neam.store(
        ann, {draft(9, {{HNO, "2"}}), draft(2, {{HNO, "3"}}), draft(9, {{HNO, "4"}}), draft(0, {{HNO, "2"}})},
        Mode::add);
    EXPECT_EQ(results[0].status, Status::added);
    EXPECT_EQ(results[1].fields, std::vector<std::string>{"HNO"});
    EXPECT_EQ(results[1].alternatives.size(), 1);
    EXPECT_EQ(results[2].status, Status::exists);
    EXPECT_EQ(results[3].fields, std::vector<std::string>{"MAC"});
    EXPECT_EQ(look_up(9).at(0).civic.get(HNO), "2");
    EXPECT_TRUE(look_up(2).empty());
}

TEST_P(NeamTest, AFailedModificationLeavesThePointAsItWas) {
    EXPECT_EQ(put(ann, draft(1, {{HNO, "2"}}), Mode::modify), Status::missing);
    put(ann, draft(1, {{HNO, "2"}}));
    EXPECT_EQ(put(ann, draft(1, {{HNO, "3"}}), Mode::modify), Status::invalid);
    EXPECT_EQ(put(ann, draft(1, {{HNO, "4"}, {ROOM, std::string(251, 'x')}}), Mode::modify), Status::invalid);
    validator->is_down = true;
    EXPECT_EQ(put(ann, draft(1, {{HNO, "4"}}), Mode::modify), Status::unavailable);
    EXPECT_EQ(look_up(1).at(0).civic.get(HNO), "2");
}

TEST_P(NeamTest, KeepsOwnersApart) {
    put(ann, draft(1, {{HNO, "2"}}));
    EXPECT_THROW(put(bob, draft(2, {{HNO, "2"}})), Forbidden);
    EXPECT_EQ(put(bob, draft(1, {{HNO, "4"}}, "BOLT"), Mode::add_or_modify), Status::unauthorized);
    EXPECT_EQ(neam.remove(bob, "BOLT", {{1}})[0].status, Status::unauthorized);
    EXPECT_THROW(neam.remove(bob, "ACME", {{1}}), Forbidden);
    EXPECT_THROW(neam.remove_all(bob, "ACME"), Forbidden);
    EXPECT_THROW(neam.remove_all(admin, ""), BadInput);
    EXPECT_EQ(neam.remove_all(bob, "BOLT"), 0);
    EXPECT_THROW(neam.find(bob, {1}), Forbidden);
    EXPECT_THROW(neam.search(bob, {}), Forbidden);
    EXPECT_EQ(macs_found(bob, {.range = {"BOLT"}, .text = "00:00:00:00:00:01"}), "|");
    EXPECT_TRUE(neam.history(bob, {1}).empty());
    EXPECT_EQ(put(admin, draft(1, {{HNO, "4"}}), Mode::modify), Status::modified);
}

TEST_P(NeamTest, HistoryOutlastsDeletionAndIsNotShownToTheNextOwner) {
    put(ann, draft(1, {{HNO, "2"}}));
    EXPECT_EQ(put(ann, draft(1, {{HNO, "2"}}), Mode::modify), Status::unchanged);
    put(admin, draft(1, {{HNO, "4"}}), Mode::modify);
    EXPECT_EQ(neam.remove_all(ann, "ACME"), 1);
    EXPECT_TRUE(look_up(1).empty());
    EXPECT_EQ(put(bob, draft(1, {{HNO, "6"}}, "BOLT")), Status::added);

    const std::vector<Record> history = neam.history(ann, {1});
    ASSERT_EQ(history.size(), 3);
    EXPECT_EQ(history[0].action, Record::Action::deleted);
    EXPECT_EQ(history[1].stamp.user, "root");
    EXPECT_EQ(history[2].civic.get(HNO), "2");
    EXPECT_EQ(neam.history(bob, {1}).size(), 1);
    for (const Owner& owner : stores.accounts->owners()) {
        EXPECT_EQ(owner.points, owner.name == "BOLT" ? 1 : 0);
    }
}

TEST_P(NeamTest, SearchesAndPages) {
    for (std::uint64_t mac = 1; mac <= 5; ++mac) {
        put(ann, draft(mac, {{HNO, "2"}, {FLR, mac % 2 == 0 ? "Attic" : "1"}}));
    }
    put(bob, draft(6, {{HNO, "2"}}, "BOLT"));
    neam.remove(ann, "ACME", {{3}});
    EXPECT_EQ(macs_found(ann, {.range = {"acme"}, .most = 2}), "12|45|");
    EXPECT_EQ(macs_found(ann, {.range = {.owner = "ACME", .newest_first = true}, .most = 3}), "542|1|");
    EXPECT_EQ(macs_found(admin, {.most = 4}), "1245|6|");
    EXPECT_EQ(macs_found(ann, {.range = {"ACME"}, .civic = {{FLR, "attic"}, {STS, "ROAD"}}}), "24|");
    EXPECT_EQ(macs_found(ann, {.range = {"ACME"}, .text = "mill attic 00:04"}), "4|");
    EXPECT_EQ(macs_found(ann, {.range = {"ACME"}, .text = "0000.0000.0005"}), "5|");
    EXPECT_EQ(macs_found(ann, {.range = {"ACME"}, .radio = Radio::bluetooth}), "|");
}

TEST_P(NeamTest, KnowsWhichBuildingsHaveZones) {
    neam.store(ann, {draft(1, {{HNO, "2"}}), draft(2, {{HNO, "2"}, {LOC, "nw"}}), draft(3, {{HNO, "4"}})},
               Mode::add);
    EXPECT_EQ(look_up(2).at(0).civic.get(LOC), "Zone=NW");
    EXPECT_TRUE(look_up(1).at(0).building_has_zones);
    EXPECT_FALSE(look_up(3).at(0).building_has_zones);
    neam.remove(ann, "ACME", {{2}});
    EXPECT_FALSE(look_up(1).at(0).building_has_zones);
}

TEST_P(NeamTest, ASuspectStaysInTheQueueUntilItIsClearedOrMoved) {
    neam.store(ann, {draft(1, {{HNO, "2"}}), draft(2, {{HNO, "2"}})}, Mode::add);
    for (const std::uint64_t mac : {1, 2, 2, 3}) {
        stores.lookup->flag_suspicious({mac}, "far away");
    }
    put(ann, draft(1, {{HNO, "2"}, {FLR, "3"}}), Mode::modify);
    EXPECT_TRUE(look_up(1).at(0).suspicious);
    EXPECT_THROW(neam.review_queue(ann, 0, 10), Forbidden);
    EXPECT_THROW(neam.clear_suspicion(ann, {1}), Forbidden);
    ASSERT_EQ(neam.review_queue(admin, 0, 10).size(), 2);
    EXPECT_EQ(neam.review_queue(admin, 1, 10).at(0).record.suspicion, "far away");

    EXPECT_TRUE(neam.clear_suspicion(admin, {1}));
    EXPECT_FALSE(neam.clear_suspicion(admin, {1}));
    EXPECT_FALSE(look_up(1).at(0).suspicious);
    EXPECT_EQ(neam.history(ann, {1})[0].action, Record::Action::cleared);
    put(ann, draft(2, {{HNO, "4"}}), Mode::modify);
    EXPECT_TRUE(neam.review_queue(admin, 0, 10).empty());
}

TEST_P(NeamTest, ALookUpDoesNotWaitForAWriterAndAnUnfinishedChangeIsUndone) {
    put(ann, draft(1, {{HNO, "2"}}));
    {
        const auto changes = stores.points->begin();
        changes->put(draft(1, {{HNO, "4"}}).record, changes->latest({1}));
        EXPECT_EQ(look_up(1).at(0).civic.get(HNO), "2");
    }
    EXPECT_EQ(look_up(1).at(0).civic.get(HNO), "2");
}

TEST_P(NeamTest, TakesAUriOnlyOnAnApprovedHostAndWithACma) {
    const auto fault = [&](std::string uri, std::string cma, CivicAddress civic = {}) {
        const Draft checked =
            neam.check("ACME", {{1}, Radio::wifi, {std::move(civic)}, std::move(uri), std::move(cma)});
        return checked.refusal ? checked.refusal->fields.at(0) : checked.record.submitted.cma;
    };
    EXPECT_EQ(fault("https://els.example.test/a", "6073"), "06073");
    EXPECT_EQ(fault("https://els.example.test/a", ""), "CMA");
    EXPECT_EQ(fault("https://other.example.test/a", "011"), "URI");
    EXPECT_EQ(fault("", "011"), "URI");
    EXPECT_EQ(fault("https://els.example.test/a", "011", {{RD, "Mill"}}), "URI");
}

TEST_P(NeamTest, TheFirstRowOfARepeatedIdentityStandsWhateverTheBatches) {
    const std::string csv =
        "MAC,RD,HNO\n00000000000B,Mill,2\n00000000000A,Mill,2\n00-00-00-00-00-0b,Mill,2\n00000000000B,Mill,"
        "4\n";
    for (const std::size_t batch : {1, 2, 100}) {
        EXPECT_EQ(statuses(upload(csv, {ann, "ACME", true}, batch)),
                  (std::vector{Status::added, Status::added, Status::unchanged, Status::invalid}));
    }
    EXPECT_TRUE(look_up(11).empty());
    upload(csv, {ann, "ACME"}, 1);
    EXPECT_EQ(statuses(upload(csv, {ann, "ACME"}, 1)),
              (std::vector{Status::unchanged, Status::unchanged, Status::unchanged, Status::invalid}));
    EXPECT_EQ(look_up(11).at(0).civic.get(HNO), "2");
}

TEST_P(NeamTest, NeverMisreadsAnIdentityThatBecameANumber) {
    for (const RowResult& row :
         upload("RD;HNO;BSSID\nMill;2;1.23457E+11\nMill;2;1,23457E+11\nMill;2;1122334455\n", {ann, "ACME"})) {
        EXPECT_EQ(row.column, 2);
        EXPECT_TRUE(kit::contains(row.result.message, "spreadsheet"));
    }
    Upload sheet(neam, names, {{"MAC", "RD", "HNO"}}, {ann, "ACME"});
    sheet.take({2, {"123456700000", "Mill", "2"}, "", {0}});
    sheet.take({3, {"123456700000", "Mill", "2"}});
    sheet.take({4, {"123456789012", "Mill", "2"}, "", {0}});
    EXPECT_EQ(statuses(sheet.commit()), (std::vector{Status::invalid, Status::added, Status::added}));
}

TEST_P(NeamTest, AFloorThatWasWrittenAsADecimalIsTheSameFloor) {
    upload("MAC,RD,HNO,FLR,ROOM\n00000000000A,Mill,2,\u22121.0,2.10\n", {ann, "ACME"});
    EXPECT_EQ(look_up(10).at(0).civic.get(FLR), "-1");
    EXPECT_EQ(look_up(10).at(0).civic.get(ROOM), "2.10");
}

TEST_P(NeamTest, AnExportReadsBackForItsOwnerAlone) {
    upload(
        "BT-PDA,MAC,RD,HNO,ROOM,URI,CMA\n00000000000A,,Mill,2,=1+1,,\n,00000000000B,,,,https://"
        "els.example.test/x,11\n",
        {ann, "ACME"});
    std::string csv = tabular::csv_line(export_header());
    for (const Record& record : neam.search(admin, {}).records) {
        csv += tabular::csv_line(export_row(record));
    }
    EXPECT_EQ(statuses(upload(csv, {bob})), (std::vector{Status::unauthorized, Status::unauthorized}));
    neam.remove_all(ann, "ACME");
    EXPECT_EQ(statuses(upload(csv, {ann})), (std::vector{Status::added, Status::added}));
    EXPECT_EQ(look_up(10).at(0).civic.get(ROOM), "=1+1");
    EXPECT_EQ(look_up(10).at(0).radio, Radio::bluetooth);
    EXPECT_EQ(look_up(11).at(0).els_uri, "https://els.example.test/x");
}

}  // namespace
}  // namespace haligate::nead
