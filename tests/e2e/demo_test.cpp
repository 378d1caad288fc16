#include "haligate/base/text.hpp"
#include "kit/checks.hpp"
#include "kit/paths.hpp"
#include "kit/process.hpp"

namespace haligate::kit {
namespace {

TEST(Demo, ShowsOneCallOnEveryFace) {
    const Outcome outcome = haligate({"demo", "--once"});
    EXPECT_EQ(outcome.status, 0) << outcome.err;
    for (const char* part : {"120 North Alder Street, Floor 4, Unit 4B", "Position Source 57", "UBP 098640",
                             "98640 Pa", "NEAD-DL2"}) {
        EXPECT_TRUE(contains(outcome.out, part));
    }
}

TEST(Demo, TheCommandsThatItSuggestsWork) {
    Process demo({program(), "demo"});
    demo.await_output("Ctrl-C");
    const std::string shown = demo.out();
    std::vector<std::string> commands;
    for (const std::string_view line : split(std::string_view(shown).substr(shown.find("try:")), "\n")) {
        if (line.starts_with("  ")) {
            commands.emplace_back(line);
        }
    }
    ASSERT_EQ(commands.size(), 5U);
    for (std::size_t i = 0; i < 3; ++i) {
        EXPECT_TRUE(contains(run({"sh", "-c", commands[i]}).out, "Alder")) << commands[i];
    }
    Process subscriber({"sh", "-c", commands[3]});
    subscriber.await_output("Alder");
    run({"sh", "-c", commands[4]});
    EXPECT_EQ(subscriber.wait(), 0);
    EXPECT_TRUE(contains(subscriber.out(), "Birch"));
    EXPECT_EQ(demo.stop(SIGINT), 0);
}

}  // namespace
}  // namespace haligate::kit
