#include "store/leisurely_changes.hpp"

#include <gtest/gtest.h>

#include "base/files.hpp"
#include "store/local_calls.hpp"

namespace haligate::store {
namespace {

using namespace std::literals;

calls::CallPtr state(int call, std::uint64_t revision) {
    return std::make_shared<const calls::Call>(calls::Call{.id = std::to_string(call), .revision = revision});
}

TEST(LeisurelyChanges, ASurgeIsHeldBackUntilItIsOver) {
    LeisurelyChanges changes;
    EXPECT_TRUE(changes.add(state(0, 1)));
    EXPECT_FALSE(changes.add(state(0, 2)));
    EXPECT_EQ(changes.take_some(1000ms).at(0)->revision, 2U);
    EXPECT_TRUE(changes.empty());

    for (int call = 0; call < 200; ++call) {
        changes.add(state(call, 3));
    }
    for (int call = 0; call < 140; ++call) {
        changes.forget(std::to_string(call));
    }
    EXPECT_TRUE(changes.take_some(1100ms).empty());
    EXPECT_TRUE(changes.take_some(1199ms).empty());
    const std::vector<calls::CallPtr> oldest = changes.take_some(1200ms);
    ASSERT_EQ(oldest.size(), 50U);
    EXPECT_EQ(oldest.front()->id, "140");
    EXPECT_EQ(changes.take_all().size(), 10U);
    EXPECT_TRUE(changes.empty());
}

TEST(LeisurelyChanges, NoneOvertakesALaterChangeOrAnEndAndAStopStoresTheRest) {
    constexpr int count = 3000;
    const TemporaryFolder folder;
    Alarms alarms;
    auto store = open_local_calls(folder.path(), schemas::calls, alarms);
    for (int call = 0; call < count; ++call) {
        store->save(state(call, 1), {});
    }
    store->flush();
    for (int call = 0; call < count; ++call) {
        ASSERT_TRUE(store->save_at_leisure(state(call, 2)));
    }
    for (int call = 0; call < count; call += 3) {
        store->erase(std::to_string(call), {});
        store->save(state(call + 1, 3), {});
    }
    store.reset();

    const std::vector<calls::CallPtr> loaded =
        open_local_calls(folder.path(), schemas::calls, alarms)->load();
    EXPECT_EQ(loaded.size(), count / 3 * 2U);
    for (const calls::CallPtr& call : loaded) {
        ASSERT_EQ(call->revision, 4U - std::stoul(call->id) % 3) << call->id;
    }
}

}  // namespace
}  // namespace haligate::store
