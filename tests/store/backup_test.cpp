#include "store/backup.hpp"

#include <algorithm>
#include <filesystem>
#include <map>

#include <fmt/core.h>

#include "haligate/base/text.hpp"
#include "kit/checks.hpp"
#include "kit/paths.hpp"
#include "records/history.hpp"
#include "store/call_document.hpp"
#include "store/call_rows.hpp"
#include "store/records.hpp"
#include "store/routing.hpp"
#include "store/sample.hpp"
#include "support/crypto.hpp"

namespace haligate::store {
namespace {

namespace fs = std::filesystem;
using kit::contains;
using kit::EmptyStores;
using kit::Engine;
using kit::Outcome;
using kit::Postgres;
using kit::RunningGateway;

const std::string saved_backup = kit::source_path("tests/store/formats/0.1/backup.txt");

struct BackupTest : kit::EngineTest {
    static RunningGateway serve(const EmptyStores& stores) {
        return RunningGateway({.config = "nead.timeout = '50s'\nrecords.keep = '15000d'",
                               .data_folder = stores.folder.path(),
                               .store = stores.url});
    }

    /// All that the stores hold, to the byte.
    std::map<std::string, std::string> state() const {
        std::map<std::string, std::string> all;
        for (const fs::directory_entry& entry : fs::directory_iterator(folder.path())) {
            all[entry.path()] =
                entry.path().string().ends_with("-shm") ? "" : sha256(read_file(entry.path()));
        }
        if (home.is_shared()) {
            all[url] = Postgres::sql(
                url,
                "SELECT md5(string_agg(schema_to_xml(nspname, true, false, '')::text, '' ORDER BY nspname)) "
                "FROM pg_namespace WHERE nspname LIKE 'haligate%'");
        }
        return all;
    }

    TemporaryFolder elsewhere;
    std::string file = elsewhere.path() + "/backup";
};
ON_BOTH_ENGINES(BackupTest);

TEST_P(BackupTest, CarriesAServingGatewayToTheOtherEngine) {
    kit::import_sample(*this);
    const RunningGateway source = serve(*this);
    const json::Value call = source.open_call(kit::call_with_scan("12025550123"));
    ASSERT_TRUE(kit::eventually([&] { return open_records(home)->call(call["id"].text()).has_value(); }));
    ASSERT_TRUE(contains(command({"backup", file}).out, "calls: 1 row saved"));
    EXPECT_EQ(fs::status(file).permissions(), fs::perms::owner_read | fs::perms::owner_write);
    EXPECT_TRUE(contains(read_file(file),
                         kit::run({"sh", "-c", "head -n -1 $0 | sha256sum", file}).out.substr(0, 64)));

    const EmptyStores other(home.is_shared() ? Engine::sqlite : Engine::postgresql);
    ASSERT_EQ(other.command({"restore", file}).err, "");
    kit::expect_sample(other.home);
    EXPECT_EQ(
        records::read_history(*open_records(other.home), call["id"].text()).value().call.identities.msisdn,
        "12025550123");
    EXPECT_EQ(kit::text_of(kit::held_answer(serve(other), call), "HNO"), "5");
    EXPECT_EQ(other
                  .command({"import", "addresses", "-"},
                           "State,St_Name,Add_Number,Latitude,Longitude\nIL,Cedar,1,41,-88\n")
                  .err,
              "");
}

TEST_P(BackupTest, ARunningGatewaySeesWhatIsRestoredAndKeepsItsCalls) {
    const RunningGateway gateway = serve(*this);
    const json::Value live =
        gateway.open_call(R"({"msisdn": "12025550123", "location": {"civic": {"HNO": "77"}}})");
    const Outcome outcome = kit::restore(*this, saved_backup);
    EXPECT_TRUE(contains(outcome.out,
                         home.is_shared() ? "calls: 1 row restored (1 left out" : "calls: 0 rows restored ("))
        << outcome.err;
    EXPECT_EQ(
        kit::text_of(kit::held_answer(gateway, gateway.open_call(kit::call_with_scan("12025550124"))), "HNO"),
        "5");
    EXPECT_EQ(kit::text_of(kit::held_answer(gateway, live), "HNO"), "77");
    EXPECT_TRUE(
        kit::eventually([&] { return open_records(home)->calls({.key = "12025550123"}).size() == 2; }));
}

TEST_P(BackupTest, ReplacesOnlyWhenToldToAndDoublesNoRecord) {
    ASSERT_EQ(kit::restore(*this, saved_backup).status, 0);
    ASSERT_EQ(command({"owners", "add", "LATER"}).status, 0);
    const auto before = state();
    EXPECT_TRUE(contains(kit::restore(*this, saved_backup).err, "--replace"));
    EXPECT_EQ(state(), before);

    const auto count_blocks = [&] {
        int count = 0;
        open_records(home)->read_blocks(Time::min(), Time::max(), "", [&](std::string_view) { ++count; });
        return count;
    };
    const int blocks = count_blocks();
    EXPECT_EQ(kit::restore(*this, saved_backup, {"--replace"}).err, "");
    EXPECT_EQ(command({"owners", "list"}).out, "OWNER  POINTS\nACME   2\n");
    EXPECT_EQ(count_blocks(), blocks);
}

TEST_P(BackupTest, ABadBackupChangesNothing) {
    ASSERT_EQ(command({"owners", "add", "KEPT"}).status, 0);
    const auto before = state();
    const std::string whole = read_file(saved_backup);
    const auto with = [&](std::string_view old, std::string_view changed) {
        return std::string(whole).replace(whole.find(old), old.size(), changed);
    };
    const auto signed_again = [](std::string text) {
        text.erase(text.rfind("end\t"));
        return text + "end\t" + to_hex(sha256(text)) + '\n';
    };
    for (const auto& [text, cause] : std::vector<std::pair<std::string, std::string>>{
             {"", "not a haligate backup"},
             {"MAC,Address\n", "not a haligate backup"},
             {whole.substr(0, whole.size() / 2), "cut short"},
             {whole.substr(0, whole.rfind("end\t")), "cut short"},
             {whole + "\n", "damaged"},
             {with("Birch", "Larch"), "damaged"},
             {with("tnead\ti1", "tnead\ti9"), "damaged"},
             {with("backup 1", "backup 2"), "newer release"},
             {signed_again(with("tnead\ti1", "tnead\ti999")), "newer release"},
             {signed_again(with("tnead\t", "tweather\t")), "newer release"},
             {signed_again(with("tcells\t", "tcells; DROP TABLE cells\t")), "not one of this format's"}}) {
        const Outcome outcome = command({"restore", "-", "--replace"}, text);
        EXPECT_EQ(outcome.status, 1);
        EXPECT_TRUE(contains(outcome.err, cause));
    }
    EXPECT_EQ(state(), before);
}

TEST_P(BackupTest, OverwritesNothingButABackup) {
    EXPECT_TRUE(contains(command({"backup", file}).err, "holds no gateway's data"));
    ASSERT_EQ(command({"owners", "add", "ACME"}).status, 0);
    EXPECT_EQ(command({"backup", file}).status, 0);
    EXPECT_EQ(command({"backup", file}).status, 0);
    EXPECT_EQ(command({"backup", "-"}).out, read_file(file));
    write_file(file, "someone's notes");
    EXPECT_EQ(command({"backup", file}).status, 1);
    EXPECT_EQ(read_file(file), "someone's notes");
    EXPECT_EQ(std::distance(fs::directory_iterator(elsewhere.path()), {}), 1);
}

TEST_P(BackupTest, AnOlderStoreIsSavedAsItIsAndMigratedAfterwards) {
    static constexpr std::array steps{Migration{.both = "CREATE TABLE things (name TEXT)"},
                                      Migration{.both = "UPDATE things SET name = name || ' at last'"}};
    const Schema older{"trial", std::span(steps).first(1)};
    const Schema newer{"trial", steps};
    home.open(older).run("INSERT INTO things VALUES (?)", "tab\there\r\n");
    back_up(home, file, std::array{&newer});
    EXPECT_NO_THROW(home.open(older).connect());
    const Home unpacked(elsewhere.path());
    unpack(file, unpacked, std::array{&newer});
    EXPECT_TRUE(
        unpacked.open(newer).query("SELECT 1 FROM things WHERE name = ?", "tab\there\r\n at last").next());
}

TEST_P(BackupTest, AnyStoreFromANewerReleaseStopsEveryCommandBeforeItWrites) {
    for (const Schema* schema : schemas::all()) {
        if (home.is_shared() && schema->is_local) {
            continue;
        }
        const auto set_version = [&](std::size_t version) {
            if (home.is_shared()) {
                Postgres::sql(url, fmt::format("UPDATE haligate_{}.schema_version SET version = {}",
                                               schema->name, version));
            } else {
                // The change stays in the log, as a killed gateway's would.
                kit::run({"sqlite3", fmt::format("{}/{}.db", folder.path(), schema->name),
                          ".dbconfig no_ckpt_on_close on", fmt::format("PRAGMA user_version = {}", version)});
            }
        };
        home.open(*schema).connect();
        set_version(999);
        const auto before = state();
        for (const Outcome& outcome : {command({"restore", saved_backup}), command({"owners", "add", "NEW"}),
                                       command({"serve", "--lab", "--any-ports"})}) {
            EXPECT_TRUE(contains(outcome.err, "version 999, from a newer release")) << schema->name;
        }
        EXPECT_EQ(state(), before) << schema->name;
        set_version(schema->migrations.size());
    }
}

/// Backups of a gateway that keeps no records, restored into the engine under test.
struct LiveCallsTest : BackupTest {
    json::Value call_at(const std::string& number, const std::string& msisdn, const std::string& esrk) const {
        return gateway.open_call(
            fmt::format(R"({{"esrk": "{}", "msisdn": "{}", "location": {{"civic": {{"HNO": "{}"}}}}}})", esrk,
                        msisdn, number));
    }

    /// The house numbers of the calls that are live afterwards, in order.
    static std::string after_restoring(const std::string& backup, const EmptyStores& target) {
        EXPECT_EQ(target.command({"restore", "-"}, backup).err, "");
        std::string numbers;
        Database calls = target.home.open(schemas::calls);
        for (Rows rows = calls.query(select_live_calls(calls)); rows.next();) {
            numbers += read_call(rows.text(1)).latest->location.civic.get(CivicField::HNO);
        }
        std::ranges::sort(numbers);
        return numbers;
    }

    std::string backup() const { return source.command({"backup", "-"}).out; }

    EmptyStores source{home.is_shared() ? Engine::sqlite : Engine::postgresql};
    RunningGateway gateway{
        {.config = "records.enabled = false", .data_folder = source.folder.path(), .store = source.url}};
};
ON_BOTH_ENGINES(LiveCallsTest);

TEST_P(LiveCallsTest, NoBackupKeepsOrBringsBackACallThatHasEnded) {
    const json::Value first = call_at("1", "12025550101", "2025110100");
    const json::Value second = call_at("2", "12025550102", "2025110101");
    const std::string older = backup();
    gateway.release(first);
    gateway.add_location(second, R"({"civic": {"HNO": "3"}})");
    const std::string newer = backup();
    gateway.release(second);

    EXPECT_EQ(after_restoring(older, *this), "12");
    EXPECT_EQ(after_restoring(newer, *this), "3");
    EXPECT_EQ(after_restoring(older, *this), "3");
    EXPECT_EQ(after_restoring(backup(), *this), "");

    const EmptyStores backwards(GetParam());
    EXPECT_EQ(after_restoring(newer, backwards), "3");
    EXPECT_EQ(after_restoring(older, backwards), "3");

    gateway.process().stop();
    EXPECT_EQ(after_restoring(older, source), "") << "the gateway's own store";
}

TEST_P(LiveCallsTest, ACallThatHasTakenAnEarlierOnesKeysIsRestored) {
    call_at("1", "12025550101", "2025110100");
    call_at("2", "12025550102", "2025110101");
    EXPECT_EQ(after_restoring(backup(), *this), "12");
    call_at("3", "12025550103", "2025110100");
    const json::Value redial = call_at("4", "12025550102", "2025110102");
    EXPECT_EQ(after_restoring(backup(), *this), "1234");
    gateway.add_location(redial, R"({"civic": {"HNO": "5"}})");
    EXPECT_EQ(after_restoring(backup(), *this), "1235");
}

TEST_P(LiveCallsTest, ACallYieldsToOneThatIsThereHoweverItsNumberIsSpelt) {
    call_at("1", "+12025550101", "");
    call_at("2", "+12025550102", "");
    serve(*this).open_call(R"({"msisdn": "2025550101", "location": {"civic": {"HNO": "9"}}})");
    EXPECT_EQ(after_restoring(backup(), *this), "29");
}

TEST_P(BackupTest, AnEsrkKeepsTheLaterOfItsGuardTimes) {
    const Time early(std::chrono::hours(1));
    const Time late(std::chrono::hours(2));
    const EmptyStores source(Engine::sqlite);
    open_routing(source.home)->amend_ledger({{"1", late}, {"2", early}, {"3", std::nullopt}, {"4", late}});
    open_routing(home)->amend_ledger({{"1", early}, {"2", late}, {"3", late}, {"4", std::nullopt}});
    EXPECT_EQ(command({"restore", "-"}, source.command({"backup", "-"}).out).err, "");
    EXPECT_EQ(open_routing(home)->ledger(),
              (routing::EsrkLedger{{"1", late}, {"2", late}, {"3", std::nullopt}, {"4", std::nullopt}}));
}

TEST(EndedCalls, AreForgottenAfterADay) {
    const EmptyStores stores(Engine::sqlite);
    Database calls = stores.home.open(schemas::calls);
    calls.run("INSERT INTO ended_calls VALUES ('old', 0), ('recent', (unixepoch() - 24 * 3600) * 1000)");
    const RunningGateway gateway({.data_folder = stores.folder.path()});
    const json::Value call = gateway.open_call(R"({"msisdn": "12025550101"})");
    gateway.release(call);
    Rows rows = calls.query("SELECT group_concat(id) FROM ended_calls");
    ASSERT_TRUE(rows.next());
    EXPECT_EQ(rows.text(0), "recent," + call["id"].text());
}

TEST(MovedStores, CommandsRefuseTheFilesLeftBehindUntilTheyAreServedAgain) {
    const EmptyStores files(Engine::sqlite);
    ASSERT_EQ(files.command({"owners", "add", "OLD"}).status, 0);
    const Home moved(files.folder.path(), Postgres::fresh_url());
    moved.prepare_to_serve();
    for (const Outcome& outcome : {files.command({"backup", "-"}), files.command({"owners", "list"}),
                                   files.command({"restore", saved_backup, "--replace"})}) {
        EXPECT_EQ(outcome.status, 1);
        EXPECT_TRUE(contains(outcome.err, "keeps its data in " + moved.name() + "; name that with --store"));
    }
    files.home.prepare_to_serve();
    EXPECT_EQ(files.command({"owners", "list"}).out, "OWNER  POINTS\nOLD    0\n");
}

TEST_P(BackupTest, ABlockStoredLongAfterItsFirstEntryIsFound) {
    using namespace std::chrono_literals;
    constexpr Time start{20'000 * 24h};
    const auto connected = open_records(home);
    for (const Duration later : {5min, 10min, 20min}) {
        connected->append({start + later, start + later, "usual"}, {});
    }
    open_records(home)->append({start, start + 30min, "late"}, {});
    std::string found;
    connected->read_blocks(start, start + 1min, "", [&](std::string_view bytes) { found += bytes; });
    EXPECT_EQ(found, "late");
}

}  // namespace
}  // namespace haligate::store
