#include <algorithm>
#include <filesystem>

#include <fmt/core.h>

#include "kit/checks.hpp"
#include "kit/engines.hpp"
#include "kit/watching.hpp"
#include "store/folder_files.hpp"
#include "store/records.hpp"
#include "store/sample.hpp"

/// Files of the data folder that are damaged or gone.
namespace haligate::store {
namespace {

namespace fs = std::filesystem;
using kit::contains;
using kit::eventually;
using kit::has_alarm;
using kit::RunningGateway;

constexpr std::size_t page = 4096;

void overwrite(const std::string& path, std::size_t from, std::size_t count) {
    std::string bytes = read_file(path);
    count = std::min(count, bytes.size() - from);
    write_file(path, bytes.replace(from, count, count, 'x'));
}

json::Value call_at(const RunningGateway& gateway, int number) {
    return gateway.open_call(fmt::format(R"({{"msisdn": "{}", "location": {{"civic": {{"HNO": "{}"}}}}}})",
                                         2025550000 + number, number));
}

bool locates(const RunningGateway& gateway, const json::Value& call, int number) {
    return kit::held_answer(gateway, call).find(fmt::format("HNO>{}<", number)) != std::string::npos;
}

struct Folder : testing::Test, kit::EmptyStores {
    Folder() : EmptyStores(kit::Engine::sqlite) {
        for (const Schema* schema : schemas::all()) {
            home.open(*schema).connect();
        }
    }

    std::string path_of(const Schema& schema) const { return store_file(folder.path(), schema); }
    RunningGateway serve() const { return RunningGateway({.data_folder = folder.path(), .store = url}); }

    /// Whether any file in or beneath the folder has just these bytes.
    bool still_holds(const std::string& bytes) const {
        return std::ranges::any_of(fs::recursive_directory_iterator(folder.path()), [&](const auto& entry) {
            return entry.is_regular_file() && entry.file_size() == bytes.size() &&
                   read_file(entry.path()) == bytes;
        });
    }

    /// Does this to every file. Calls must go on, and each alarm must outlast them and a crash.
    void expect_lasting_alarms(const std::function<void(const std::string& path)>& harm) const {
        serve().process().stop();
        std::vector<std::string> harmed;
        for (const Schema* schema : schemas::all()) {
            harm(path_of(*schema));
            if (fs::exists(path_of(*schema)) && !fs::is_empty(path_of(*schema))) {
                harmed.push_back(read_file(path_of(*schema)));
            }
        }
        RunningGateway gateway = serve();
        const json::Value call = call_at(gateway, 7);
        gateway.restart();
        EXPECT_TRUE(locates(gateway, call, 7));
        for (const Schema* schema : schemas::all()) {
            EXPECT_TRUE(eventually([&] { return has_alarm(gateway, fmt::format("file.{}", schema->name)); }))
                << schema->name;
        }
        EXPECT_FALSE(contains(gateway.process().err(), "alarm cleared"));
        gateway.process().stop();
        EXPECT_TRUE(
            std::ranges::all_of(harmed, [&](const std::string& bytes) { return still_holds(bytes); }));
    }

    /// Does this to the file of calls. Its alarm must end with its note.
    void expect_most_calls_kept(
        const std::function<void(const std::string& path, const std::string& middle_call)>& harm) const {
        constexpr int count = 100;
        std::vector<json::Value> calls;
        {
            RunningGateway gateway = serve();
            for (int number = 0; number < count; ++number) {
                calls.push_back(call_at(gateway, number));
            }
            gateway.process().stop();
        }
        harm(path_of(schemas::calls), calls[count / 2]["id"].text());
        const RunningGateway gateway = serve();
        int kept = 0;
        for (int number = 0; number < count; ++number) {
            kept += locates(gateway, calls[number], number) ? 1 : 0;
        }
        EXPECT_GT(kept, count * 3 / 4);
        EXPECT_LT(kept, count);
        ASSERT_TRUE(eventually([&] { return has_alarm(gateway, "file.calls"); }));
        fs::remove(loss_file(folder.path(), schemas::calls));
        EXPECT_TRUE(eventually([&] { return !has_alarm(gateway, ""); }));
    }
};

TEST_F(Folder, EveryFileHasABadHeader) {
    expect_lasting_alarms([](const std::string& path) { overwrite(path, 0, 100); });
}

TEST_F(Folder, EveryFileHasBadPages) {
    expect_lasting_alarms([](const std::string& path) { overwrite(path, page, std::string::npos); });
}

TEST_F(Folder, EveryFileIsCutShort) {
    expect_lasting_alarms([](const std::string& path) { fs::resize_file(path, fs::file_size(path) / 2); });
}

TEST_F(Folder, EveryFileIsEmptied) {
    expect_lasting_alarms([](const std::string& path) { fs::resize_file(path, 0); });
}

TEST_F(Folder, EveryFileIsMissing) {
    expect_lasting_alarms([](const std::string& path) { fs::remove(path); });
}

TEST_F(Folder, CallsOnEitherSideOfABadPageAreKept) {
    expect_most_calls_kept([](const std::string& path, const std::string& middle_call) {
        overwrite(path, read_file(path).find(middle_call + '"') / page * page, page);
    });
}

TEST_F(Folder, CallsBeforeACutAreKept) {
    expect_most_calls_kept([](const std::string& path, const std::string& /*middle_call*/) {
        fs::resize_file(path, fs::file_size(path) - page);
    });
}

TEST_F(Folder, TheLogOfAnEmptiedFileIsKept) {
    RunningGateway gateway = serve();
    call_at(gateway, 1);
    gateway.process().stop(SIGKILL);
    const std::string log = read_file(path_of(schemas::calls) + "-wal");
    fs::resize_file(path_of(schemas::calls), 0);
    gateway.restart();
    EXPECT_TRUE(still_holds(log));
}

TEST_F(Folder, AFileThatGoesWhileItIsServedIsMissedUntilItIsRestored) {
    ASSERT_EQ(command({"owners", "add", "ACME"}).status, 0);
    const std::string backup = command({"backup", "-"}).out;
    write_file(loss_file(folder.path(), schemas::lines), "");
    RunningGateway gateway = serve();
    // The last store's alarm shows that the gateway has seen the others.
    ASSERT_TRUE(eventually([&] { return has_alarm(gateway, "file.lines"); }));
    fs::remove(path_of(schemas::nead));
    EXPECT_TRUE(eventually([&] { return has_alarm(gateway, "file.nead"); }));
    gateway.restart(SIGTERM);
    EXPECT_TRUE(eventually([&] { return has_alarm(gateway, "file.nead"); }));
    EXPECT_EQ(command({"restore", "-"}, backup).err, "");
    EXPECT_TRUE(eventually([&] { return !has_alarm(gateway, "file.nead"); }));
}

TEST_F(Folder, ABackupThatLacksAStoreDoesNotReplaceOneThatHasIt) {
    const TemporaryFolder elsewhere;
    const std::string nightly = elsewhere.path() + "/nightly";
    serve().process().stop();
    ASSERT_EQ(command({"backup", nightly}).status, 0);
    fs::remove(path_of(schemas::nead));
    EXPECT_TRUE(contains(command({"backup", nightly}).err, "has lost its store nead"));
    serve().process().stop();
    EXPECT_TRUE(contains(command({"backup", nightly}).err, "has lost its store nead"));
    EXPECT_EQ(command({"backup", nightly + "2"}).status, 0);
    fs::remove(loss_file(folder.path(), schemas::nead));
    EXPECT_EQ(command({"backup", nightly}).status, 0);
}

TEST_F(Folder, NoCommandHidesThatAStoreHasGone) {
    const TemporaryFolder elsewhere;
    const std::string nightly = elsewhere.path() + "/nightly";
    serve().process().stop();
    ASSERT_EQ(command({"backup", nightly}).status, 0);
    fs::remove(path_of(schemas::nead));
    ASSERT_EQ(command({"owners", "list"}).status, 0);
    EXPECT_TRUE(contains(command({"backup", nightly}).err, "has lost its store nead"));

    fs::remove(loss_file(folder.path(), schemas::nead));
    fs::remove(path_of(schemas::lines));
    ASSERT_EQ(command({"restore", "-"}, command({"backup", "-"}).out).status, 0);
    EXPECT_TRUE(contains(command({"backup", nightly}).err, "has lost its store lines"));
}

TEST_F(Folder, ADamagedStoreThatIsMovedAsideUnderAGatewayIsStillMissed) {
    overwrite(path_of(schemas::lines), 0, 100);
    RunningGateway gateway = serve();
    ASSERT_TRUE(eventually([&] { return has_alarm(gateway, "file.lines"); }));
    fs::rename(path_of(schemas::lines), folder.path() + "/aside");
    EXPECT_TRUE(eventually([&] { return fs::exists(loss_file(folder.path(), schemas::lines)); }));
    EXPECT_TRUE(has_alarm(gateway, "file.lines"));
}

TEST_F(Folder, RecordsResumeOnceTheirDamagedFileIsMovedAside) {
    overwrite(path_of(schemas::records), 0, 100);
    EXPECT_TRUE(contains(command({"backup", "-"}).err, "Move the damaged file aside"));
    const RunningGateway gateway = serve();
    const json::Value call = call_at(gateway, 7);
    ASSERT_TRUE(
        eventually([&] { return has_alarm(gateway, "store.records") && has_alarm(gateway, "file."); }));
    fs::rename(path_of(schemas::records), folder.path() + "/aside");
    EXPECT_TRUE(eventually([&] { return open_records(home)->call(call["id"].text()).has_value(); }));
    EXPECT_TRUE(fs::remove(loss_file(folder.path(), schemas::records)));
    EXPECT_TRUE(eventually([&] { return !has_alarm(gateway, ""); }));
}

TEST_F(Folder, ALedgerThatCannotBeOpenedKeepsItsAlarmAndOnlyCallsStopAGateway) {
    const auto make_unopenable = [&](const Schema& schema) {
        fs::remove(path_of(schema));
        fs::create_directory(path_of(schema));  // for root can read any file
    };
    make_unopenable(schemas::esrks);
    {
        RunningGateway gateway = serve();
        ASSERT_TRUE(eventually([&] { return has_alarm(gateway, "file.esrks"); }));
        EXPECT_TRUE(locates(gateway, call_at(gateway, 7), 7));
        EXPECT_TRUE(has_alarm(gateway, "store.esrks"));
        fs::remove(path_of(schemas::esrks));
        EXPECT_TRUE(eventually([&] { return fs::remove(loss_file(folder.path(), schemas::esrks)); }));
        EXPECT_TRUE(eventually([&] { return !has_alarm(gateway, ""); }));
        gateway.process().stop();
    }
    make_unopenable(schemas::calls);
    EXPECT_TRUE(contains(command({"serve", "--lab", "--any-ports"}).err,
                         "calls.db: unable to open database file: Is a directory"));
}

TEST_F(Folder, ANodesOwnDamagedFilesDoNotStopIt) {
    url = kit::Postgres::fresh_url();
    overwrite(path_of(schemas::aml), 0, 100);
    write_file(path_of(schemas::unsent), std::string(page, 'x'));
    const RunningGateway gateway = serve();
    EXPECT_TRUE(locates(gateway, call_at(gateway, 7), 7));
    EXPECT_TRUE(
        eventually([&] { return has_alarm(gateway, "file.aml") && has_alarm(gateway, "file.unsent"); }));
}

}  // namespace
}  // namespace haligate::store
