#include "store/call_rows.hpp"

#include <map>
#include <random>

#include <gtest/gtest.h>

#include "base/files.hpp"
#include "store/home.hpp"

namespace haligate::store {
namespace {

using Documents = std::map<std::string, std::string>;

class CallRowsTest : public testing::TestWithParam<const Schema*> {
protected:
    Documents read(std::string_view select) {
        Documents documents;
        for (Rows rows = database.query(select); rows.next();) {
            documents[std::string(rows.text(0))] += rows.text(1);
        }
        return documents;
    }

    std::size_t count_rows() {
        Rows rows = database.query("SELECT count(*) FROM calls");
        return rows.next() ? static_cast<std::size_t>(rows.integer(0)) : 0;
    }

    TemporaryFolder folder;
    Database database = Home(folder.path()).open(*GetParam());
};
INSTANTIATE_TEST_SUITE_P(Stores, CallRowsTest, testing::Values(&schemas::calls, &schemas::aml),
                         [](const auto& store) { return std::string(store.param->name); });

TEST_P(CallRowsTest, OnlyTheNewestStateCountsAndNothingOfAnEndedCallRemains) {
    const Transaction transaction(database);
    std::mt19937 random(1);  // NOLINT(cert-msc32-c,cert-msc51-cpp): the same changes each time
    Documents expected;
    std::optional<CallRows> rows;
    for (int step = 0; step < 2000; ++step) {
        if (step % 97 == 0) {
            rows.emplace(database);  // as after a restart
        }
        const std::string id = std::to_string(random() % 20);
        if (random() % 5 == 0) {
            ASSERT_EQ(rows->erase(id), expected.erase(id) == 1);
        } else {
            rows->put(id, expected[id] = std::to_string(step));
            ASSERT_LE(count_rows(), 2 * expected.size());
        }
        ASSERT_EQ(read(select_live_calls(database)), expected) << step;
        ASSERT_EQ(read("SELECT id, document FROM calls").size(), expected.size()) << step;
    }
}

}  // namespace
}  // namespace haligate::store
