#include "settings/table.hpp"

#include "base/files.hpp"
#include "haligate/mapping/methods.hpp"
#include "kit/checks.hpp"

namespace haligate::settings {
namespace {

using kit::contains;
using kit::error_of;

TEST(Settings, ErrorsNameFileLineAndKey) {
    const Table file = Table::parse("\n[e2]\nwait = \"soon\"\nport = 70000\n", "site.toml");
    const Table e2 = file.table("e2");
    EXPECT_TRUE(contains(error_of([&] { e2.duration("wait"); }), "site.toml:3: e2.wait: expected a length"));
    EXPECT_EQ(error_of([&] { e2.integer("port", {1, 65535}); }),
              "site.toml:4: e2.port: expected a number from 1 to 65535");
    EXPECT_EQ(error_of([&] { e2.text("listen"); }), "site.toml:2: e2.listen: this key is required");
}

TEST(Settings, ASyntaxErrorNamesItsKeyButNotItsValue) {
    const std::string error = error_of([] { Table::parse("a = 1\npassword = \"hunter2\n", "site.toml"); });
    EXPECT_TRUE(contains(error, "site.toml:2: password: "));
    EXPECT_FALSE(contains(error, "hunter2"));
}

TEST(Settings, AMisspeltKeyIsRefusedWithItsCorrection) {
    const Table file = Table::parse("[[client]]\nid = \"a\"\npasword = \"b\"\n", "site.toml");
    const Table client = file.tables("client").at(0);
    client.text("id");
    EXPECT_EQ(client.secret("password"), "");
    EXPECT_EQ(error_of([&] { file.refuse_unread_keys(); }),
              "site.toml:3: client.pasword: unknown key; did you mean password?");
}

TEST(Settings, SecretsComeFromFilesBesideTheConfigurationOrTheEnvironment) {
    const TemporaryFolder folder;
    folder.write("secret", "from file\r\n");
    setenv("HALIGATE_TEST_SECRET", "from environment", 1);
    const Table file =
        Table::parse("a_file = 'secret'\nb_env = 'HALIGATE_TEST_SECRET'\nc_env = 'HALIGATE_UNSET'\nd = ''",
                     folder.path() + "/site.toml");
    EXPECT_EQ(file.secret("a"), "from file");
    EXPECT_EQ(file.secret("b"), "from environment");
    EXPECT_TRUE(contains(error_of([&] { file.secret("c"); }), "no variable HALIGATE_UNSET"));
    EXPECT_TRUE(contains(error_of([&] { file.secret("d"); }), "the secret is empty"));
}

TEST(Settings, AnOverlayMergesTablesAndBlamesItsOwnFile) {
    const Table merged =
        Table::parse("[a]\nx = 1\ny = [1, 2]", "base").overlaid_with(Table::parse("[a]\ny = 'z'", "over"));
    EXPECT_EQ(merged.table("a").integer("x", {0, 9}), 1);
    EXPECT_TRUE(contains(error_of([&] { merged.table("a").numbers("y", {0, 9}); }), "over:2: a.y"));
}

TEST(Mappings, AnOperatorsFileReplacesTheBuiltInOneAndIsChecked) {
    const TemporaryFolder folder;
    folder.write("methods.toml",
                 "method = [{ name = 'Sonar', e2 = 9 }]\nlevels = { CVC = 'A', DL1 = 'B', DL2 = 'C' }");
    const mapping::Methods methods{mapping::Files(folder.path())};
    EXPECT_EQ(methods.find(" sonar ")->e2, 9);
    EXPECT_EQ(methods.find("GPS"), nullptr);
    EXPECT_EQ(methods.level_of_token("c"), mapping::Level::dl2);

    folder.write("methods.toml", "method = [{ name = 'Sonar', e2 = 900 }]");
    EXPECT_TRUE(contains(error_of([&] { return mapping::Methods(mapping::Files(folder.path())); }),
                         "methods.toml:1: method.e2"));
    folder.write("method.toml", "");
    EXPECT_TRUE(
        contains(error_of([&] { return mapping::Files(folder.path()); }), "method.toml replaces no table"));
}

}  // namespace
}  // namespace haligate::settings
