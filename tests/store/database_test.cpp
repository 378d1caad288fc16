#include <future>
#include <limits>

#include <sys/eventfd.h>
#include <unistd.h>

#include "kit/checks.hpp"
#include "kit/engines.hpp"
#include "store/page_cache.hpp"

namespace haligate::store {
namespace {

using namespace std::literals;
using kit::contains;
using kit::error_of;
using kit::Postgres;

constexpr Migration first{"CREATE TABLE files (bytes BLOB)", "CREATE TABLE files (bytes BYTEA)",
                          "CREATE TABLE things (id BIGINT PRIMARY KEY, name TEXT, size DOUBLE PRECISION)"};
constexpr std::array good{
    first, Migration{.both = "ALTER TABLE things ADD colour TEXT; UPDATE things SET colour = 'red'"}};
constexpr std::array bad{first, Migration{.both = "DELETE FROM things"},
                         Migration{.both = "DROP TABLE absent"}};
constexpr Schema older{"trial", std::span(good).first(1)};
constexpr Schema newer{"trial", good};
constexpr Schema broken{"trial", bad};

std::string one(Database& database, std::string_view sql) {
    Rows rows = database.query(sql);
    return rows.next() ? std::string(rows.text(0)) : "nothing";
}

struct DatabaseTest : kit::EngineTest {
    Database database = home.open(older);

    void add(int id) { database.defer("INSERT INTO things (id) VALUES (?)", id); }
    std::string count() { return one(database, "SELECT count(*) FROM things"); }
};
ON_BOTH_ENGINES(DatabaseTest);

TEST_P(DatabaseTest, ValuesComeBackAsTheyWentIn) {
    constexpr std::int64_t lowest = std::numeric_limits<std::int64_t>::min();
    const std::string name = "Brûlé's \"?1\" \\ $2\n";
    const std::string bytes = "\0\xFF\\x41"s;
    database.run("INSERT INTO things VALUES (?2, ?1, ?)", name, lowest, 0.1 + 0.2);
    database.run("INSERT INTO things VALUES (?, ?, ?)", 2, "", std::optional<double>());
    database.run("INSERT INTO files VALUES (?)", Blob{bytes});
    Rows rows = database.query("SELECT id, name, size, '?' FROM things WHERE id < ? ORDER BY id", 3);
    ASSERT_TRUE(rows.next());
    EXPECT_EQ(rows.integer(0), lowest);
    EXPECT_EQ(rows.text(1), name);
    EXPECT_EQ(rows.number(2), 0.1 + 0.2);
    EXPECT_EQ(rows.text(3), "?");
    ASSERT_TRUE(rows.next());
    EXPECT_FALSE(rows.is_null(1));
    EXPECT_TRUE(rows.is_null(2));
    EXPECT_FALSE(rows.next());
    EXPECT_EQ(one(database, "SELECT bytes FROM files"), bytes);
}

TEST_P(DatabaseTest, ScatteredReadsChangeNoResult) {
    constexpr int rows = 1500;  // some 400 leaves
    const std::string filler(900, 'x');
    const ScatteredReads scattered;
    Transaction transaction(database, Transaction::alone);
    for (int id = 0; id < rows; ++id) {
        database.defer("INSERT INTO things (id, name) VALUES (?, ?)", id, filler + std::to_string(id));
    }
    transaction.commit();
    for (int turn = 0; turn < 2 * rows; ++turn) {
        const int id = turn * 677 % rows;
        Rows found = database.query("SELECT name FROM things WHERE id = ?", id);
        ASSERT_TRUE(found.next());
        ASSERT_EQ(found.text(0), filler + std::to_string(id));
    }
}

TEST_P(DatabaseTest, NoTextIsRefused) {
    for (const std::string& name : {"a\0b"s, "caf\xE9"s}) {
        database.run("INSERT INTO things VALUES (1, ?, 0)", name);
        EXPECT_EQ(database.run("DELETE FROM things WHERE name = ?", name), 1);
    }
}

TEST_P(DatabaseTest, AFailureUndoesItsTransactionAndNothingElse) {
    add(1);
    EXPECT_THROW(
        {
            Transaction transaction(database, Transaction::alone);
            add(2);
            add(1);
            database.defer("DELETE FROM things WHERE id = ?", 1);
            transaction.commit();
        },
        StoreError);
    EXPECT_EQ(count(), "1");
    EXPECT_EQ(database.run("DELETE FROM things WHERE id = ?", 1), 1);
}

TEST_P(DatabaseTest, AStreamShowsOneStateToItsEnd) {
    Transaction transaction(database);
    for (int id = 0; id < 5000; ++id) {
        add(id);
    }
    transaction.commit();
    const Snapshot snapshot(database);
    int expected = 10;
    for (Rows rows = database.stream("SELECT id FROM things WHERE id >= ? ORDER BY id", 10); rows.next();) {
        ASSERT_EQ(rows.integer(0), expected);
        if (expected++ == 100) {
            EXPECT_EQ(home.open(older).run("DELETE FROM things"), 5000);
            EXPECT_EQ(count(), "5000");
        }
    }
    EXPECT_EQ(expected, 5000);
}

TEST_P(DatabaseTest, NodesThatStartTogetherMigrateOnce) {
    add(1);
    std::vector<std::future<std::string>> nodes(4);
    for (auto& node : nodes) {
        node = std::async(std::launch::async, [&] {
            home.open(schemas::nead).connect();
            Database own = home.open(newer);
            return one(own, "SELECT colour FROM things");
        });
    }
    for (auto& node : nodes) {
        EXPECT_EQ(node.get(), "red");
    }
    EXPECT_TRUE(contains(error_of([&] { home.open(older).connect(); }), "version 2, from a newer release"));
}

TEST_P(DatabaseTest, AMigrationThatFailsLeavesTheOldDataWhole) {
    add(1);
    EXPECT_TRUE(contains(error_of([&] { home.open(broken).connect(); }), "absent"));
    database = home.open(older);
    EXPECT_EQ(count(), "1");
}

TEST(Postgresql, NoMessageShowsThePassword) {
    const std::string port = std::to_string(kit::free_port());
    for (const std::string& url :
         {"postgresql://ann:hunter2@127.0.0.1:" + port + "/db",
          "postgresql://127.0.0.1:" + port + "/db?password=hunter2",
          "postgresql://ann:hunter2%@127.0.0.1/db"s, "postgresql://ann:hunter2/x@127.0.0.1/db"s,
          "postgresql://ann:x@hunter2@127.0.0.1/db"s, "postgresql://ann:hunter2@[::1/db"s,
          "password=hunter2"s}) {
        const std::string error = error_of([&] { Home("", url).open(older).connect(); });
        EXPECT_TRUE(contains(error, "postgresql://")) << url;
        EXPECT_FALSE(contains(error, "hunter2"));
    }
}

TEST(Postgresql, ListsAndNotificationsTravelWhole) {
    const Home home("", Postgres::fresh_url());
    Database listener = home.open(older, {.reconnects = false});
    EXPECT_THROW(listener.run("LISTEN news"), Unreachable);
    listener.connect();
    listener.run("LISTEN news");
    const int wake = eventfd(1, 0);
    EXPECT_TRUE(listener.notifications(24h, wake).empty());
    close(wake);

    const std::vector<std::string> sent{"a,b", "\"}\\", "NULL", ""};
    home.open(older).run("SELECT pg_notify('news', text) FROM unnest(?::text[]) AS text", array_of(sent));
    std::vector<std::string> heard;
    kit::eventually([&] {
        std::ranges::move(listener.notifications(1s, -1), std::back_inserter(heard));
        return heard.size() >= sent.size();
    });
    EXPECT_EQ(heard, sent);
}

TEST(Postgresql, ARestartCostsOnlyTheTransactionThatWasOpen) {
    Postgres server;
    const Home home("", server.url());
    Database idle = home.open(older);
    Database busy = home.open(older);
    const std::uint64_t before = idle.connect();
    {
        const Transaction transaction(busy);
        busy.run("INSERT INTO things (id) VALUES (1)");
        server.stop();
        server.start();
        EXPECT_THROW(busy.run("INSERT INTO things (id) VALUES (2)"), Unreachable);
    }
    EXPECT_EQ(one(idle, "SELECT count(*) FROM things"), "0");
    EXPECT_NE(idle.connect(), before);
    EXPECT_EQ(busy.run("INSERT INTO things (id) VALUES (2)"), 1);
}

TEST(Postgresql, ASilentPrimaryIsGivenUpAndItsPromotedStandbyFound) {
    const Postgres primary;
    const auto standby = primary.make_standby();
    const Home home("", Postgres::url_of({standby.get(), &primary}));
    Database database = home.open(older, {.patience = 1s});
    const auto works = [&](std::string_view sql) { return error_of([&] { database.run(sql); }).empty(); };
    ASSERT_TRUE(
        kit::eventually([&] { return works("INSERT INTO things (id) VALUES (1) ON CONFLICT DO NOTHING"); }));

    primary.freeze();
    EXPECT_TRUE(contains(error_of([&] { database.run("SELECT 1"); }), "no answer within"));
    EXPECT_THROW(home.open(older).connect(), Unreachable);
    standby->promote();
    ASSERT_TRUE(
        kit::eventually([&] { return works("INSERT INTO things (id) VALUES (2) ON CONFLICT DO NOTHING"); }));
    EXPECT_EQ(standby->sql("SELECT count(*) FROM haligate_trial.things"), "2");
}

}  // namespace
}  // namespace haligate::store
