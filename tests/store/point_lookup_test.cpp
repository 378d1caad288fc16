#include <algorithm>

#include <fcntl.h>
#include <gtest/gtest.h>
#include <sys/uio.h>
#include <unistd.h>

#include "base/files.hpp"
#include "kit/page_cache.hpp"
#include "kit/process.hpp"
#include "store/backup.hpp"
#include "store/nead.hpp"
#include "store/version_hints.hpp"

namespace haligate::store {
namespace {

using Action = nead::Record::Action;

void put(const NeadStores& stores, const std::vector<Mac>& macs, const std::string& room,
         Action action = Action::added) {
    const auto changes = stores.points->begin();
    for (const Mac mac : macs) {
        changes->put(
            {.owner = "ACME", .submitted = {mac}, .civic = {{CivicField::ROOM, room}}, .action = action},
            changes->latest(mac));
    }
    changes->commit();
}

/// One maker's, as most of a real NEAD's are.
std::vector<Mac> consecutive(std::size_t count) {
    std::vector<Mac> macs(count);
    std::ranges::generate(macs,
                          [bits = std::uint64_t{0xA0'12'34'00'00'00}]() mutable { return Mac{bits++}; });
    return macs;
}

class VersionHintsTest : public testing::Test {
protected:
    /// In the order of the points.
    std::string rooms(const std::vector<Mac>& macs) const {
        std::vector<nead::ReferencePoint> points = stores.lookup->find(macs);
        std::ranges::sort(points, {}, &nead::ReferencePoint::mac);
        std::string all;
        for (const nead::ReferencePoint& point : points) {
            all += point.civic.get(CivicField::ROOM);
        }
        return all;
    }

    TemporaryFolder folder;
    Home home{folder.path()};
    std::shared_ptr<VersionHints> hints = std::make_shared<VersionHints>(home);
    NeadStores stores = open_nead(home, hints);
};

TEST_F(VersionHintsTest, AChangeByAnotherProcessCountsAtOnce) {
    const NeadStores other = open_nead(home);
    put(other, {{1}, {2}, {3}, {4}}, "a");
    put(other, {{4}}, "a", Action::deleted);
    hints->load();
    ASSERT_EQ(hints->guess(std::vector<Mac>{{1}, {2}, {3}, {4}}), (std::vector<std::int64_t>{1, 2, 3}));
    EXPECT_EQ(rooms({{1}, {2}, {3}, {4}, {5}}), "aaa");

    put(other, {{2}}, "b", Action::modified);
    put(other, {{3}}, "c", Action::deleted);
    put(other, {{4}, {5}}, "d");
    other.lookup->flag_suspicious({1}, "it has moved");
    EXPECT_EQ(rooms({{1}, {2}, {3}, {4}, {5}}), "abdd");
    EXPECT_TRUE(stores.lookup->find(std::vector<Mac>{{1}}).at(0).suspicious);
}

TEST_F(VersionHintsTest, AfterARestoreAHintMayNameAnotherPointOrADeletion) {
    put(stores, {{1}, {2}, {3}}, "a");
    hints->load();
    const TemporaryFolder elsewhere;
    const NeadStores other = open_nead(Home(elsewhere.path()));
    put(other, {{2}, {3}}, "b");
    put(other, {{3}}, "c", Action::deleted);
    back_up(Home(elsewhere.path()), elsewhere.path() + "/backup");
    restore(home, elsewhere.path() + "/backup", true);
    EXPECT_EQ(rooms({{1}}), "");
    EXPECT_EQ(rooms({{3}}), "");
    EXPECT_EQ(rooms({{1}, {2}, {3}}), "b");
}

TEST_F(VersionHintsTest, PointsThatComeLaterAreFoundAndSoonHaveHints) {
    const std::vector<Mac> macs = consecutive(5000);
    hints->load();
    put(stores, macs, "a");
    ASSERT_TRUE(hints->guess(macs).empty());
    EXPECT_TRUE(kit::eventually([&] {
        EXPECT_EQ(rooms(macs).size(), macs.size());
        return hints->guess(macs).size() > macs.size() * 19 / 20;
    }));
    EXPECT_EQ(rooms(macs).size(), macs.size());
}

bool tells_of_misses(const TemporaryFolder& folder) {
    const std::string path = folder.write("probe", "x");
    kit::evict_from_page_cache(path);
    const int file = open(path.c_str(), O_RDONLY | O_CLOEXEC);
    char byte = 0;
    const iovec room{&byte, 1};
    const bool missed = preadv2(file, &room, 1, 0, RWF_NOWAIT) < 0 && errno == EAGAIN;
    close(file);
    return missed;
}

TEST(PointLookup, InMemoryItGivesAllOrNothing) {
    const TemporaryFolder folder;
    if (!tells_of_misses(folder)) {
        GTEST_SKIP() << "this file system does not say whether a read would wait";
    }
    const Home home(folder.path());
    const std::vector<Mac> macs = consecutive(20'000);
    put(open_nead(home), macs, "a");
    const NeadStores stores = open_nead(home);
    kit::evict_from_page_cache(folder.path() + "/nead.db");
    EXPECT_FALSE(stores.lookup->find_in_memory(macs));
    EXPECT_EQ(stores.lookup->find(macs).size(), macs.size());

    put(stores, {macs[0]}, "b", Action::deleted);
    EXPECT_TRUE(kit::eventually([&] {  // some machines drop pages unasked
        stores.lookup->find(macs);
        const auto points = stores.lookup->find_in_memory(macs);
        return points && points->size() == macs.size() - 1;
    }));
}

}  // namespace
}  // namespace haligate::store
