#include "nead/neam/accounts.hpp"

#include <gtest/gtest.h>

#include "haligate/base/error.hpp"
#include "kit/checks.hpp"
#include "kit/engines.hpp"
#include "store/nead.hpp"
#include "support/crypto.hpp"
#include "support/password.hpp"

namespace haligate::nead {
namespace {

using namespace std::chrono_literals;

constexpr std::string_view configured = R"(
[[user]]
id = "fixed"
password = "secret"
from = "192.0.2.0/24"
owners = ["Bolt"]
[[user]]
id = "robot"
certificate = "els.example.test"
owners = ["BOLT"]
)";

class AccountsTest : public kit::EngineTest {
protected:
    store::NeadStores stores = store::open_nead(home);
    Duration now{};
    Accounts accounts{stores.accounts, settings::Table::parse(configured, "test"), [this] { return now; }};
    User admin = User::command_line();
    net::Peer peer{{"192.0.2.1"}};
};
ON_BOTH_ENGINES(AccountsTest);

TEST(Password, MatchesTheVectorOfRfc7914) {
    // Clause 12: "password", "NaCl", N = 1024, r = 8, p = 16; the first eight octets.
    const std::string hash = "scrypt$10$8$16$" + to_base64("NaCl") + '$' +
                             to_base64("\xfd\xba\xbe\x1c\x9d\x34\x72" + std::string(1, '\0'));
    EXPECT_TRUE(matches_password_hash("password", hash));
    EXPECT_FALSE(matches_password_hash("Password", hash));
    EXPECT_FALSE(matches_password_hash("password", "scrypt$99$8$1$AA$AA"));
    EXPECT_FALSE(matches_password_hash("", ""));
}

TEST_P(AccountsTest, AChangeTakesEffectAtOnce) {
    accounts.add_user(admin, {"Ann", {"acme"}}, "first password");
    EXPECT_FALSE(kit::contains(stores.accounts->account("ann")->password_hash, "first"));
    const Login login = accounts.log_in("ANN", "first password", peer);
    EXPECT_EQ(login.user.value().owners, std::vector<std::string>{"ACME"});

    accounts.update_user(admin, {"ann", {"CRANE"}});
    EXPECT_FALSE(accounts.log_in("ann", "first password", peer).user.value().acts_for("ACME"));
    EXPECT_TRUE(accounts.resume("ann", login.seal));

    accounts.set_password(*login.user, "ann", "second password");
    EXPECT_FALSE(accounts.log_in("ann", "first password", peer).user);
    EXPECT_FALSE(accounts.resume("ann", login.seal));
    EXPECT_TRUE(accounts.log_in("ann", "second password", peer).user);

    accounts.remove_user(admin, "ann");
    EXPECT_FALSE(accounts.log_in("ann", "second password", peer).user);
}

TEST_P(AccountsTest, GuessesAreSlowedForTheirAddressAlone) {
    for (int i = 0; i < 10; ++i) {
        EXPECT_EQ(accounts.log_in("fixed", "guess", peer).retry_after, 0s);
    }
    EXPECT_EQ(accounts.log_in("fixed", "secret", peer).retry_after, 1s);
    EXPECT_TRUE(accounts.log_in("fixed", "secret", {{"192.0.2.2"}}).user);
    now += 1s;
    EXPECT_FALSE(accounts.log_in("fixed", "guess", peer).user);
    EXPECT_EQ(accounts.log_in("fixed", "secret", peer).retry_after, 2s);
    now += 2s;
    EXPECT_TRUE(accounts.log_in("fixed", "secret", peer).user);
}

TEST_P(AccountsTest, ConfiguredUsersMeetEveryConditionAndAreNeverStored) {
    EXPECT_FALSE(accounts.log_in("fixed", "secret", {{"198.51.100.1"}}).user);
    EXPECT_FALSE(accounts.log_in("robot", "", peer).user);
    EXPECT_FALSE(accounts.user_by_certificate(peer));
    EXPECT_EQ(accounts.user_by_certificate({{}, {"els.example.test"}, true}).value().name, "robot");
    EXPECT_EQ(accounts.users(admin).size(), 2);
    EXPECT_TRUE(stores.accounts->users().empty());
    EXPECT_THROW(accounts.remove_user(admin, "fixed"), BadInput);
}

TEST_P(AccountsTest, RefusesWhatCannotBe) {
    const User ann{"ann", {"ACME"}};
    EXPECT_THROW(accounts.add_user(ann, {"bob", {}, true}, "long enough"), Forbidden);
    EXPECT_THROW(accounts.update_user(ann, {"ann", {}, true}), Forbidden);
    EXPECT_THROW(accounts.set_password(ann, "bob", "long enough"), Forbidden);
    EXPECT_THROW(accounts.remove_owner(ann, "ACME"), Forbidden);
    EXPECT_THROW(accounts.add_user(admin, ann, "short"), BadInput);
    EXPECT_THROW(accounts.add_user(admin, {"a:b", {"ACME"}}, "long enough"), BadInput);
    EXPECT_THROW(accounts.add_user(admin, {"bob"}, "long enough"), BadInput);

    accounts.add_owner(admin, "Acme");
    EXPECT_THROW(accounts.add_owner(admin, "ACME"), BadInput);
    EXPECT_EQ(accounts.owners(ann).size(), 1);
    EXPECT_EQ(kit::error_of([&] { accounts.remove_owner(admin, "bolt"); }),
              "user fixed still acts for owner BOLT");
    accounts.remove_owner(admin, "acme");
    EXPECT_TRUE(accounts.owners(ann).empty());
}

}  // namespace
}  // namespace haligate::nead
