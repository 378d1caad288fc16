#include <algorithm>
#include <filesystem>

#include <gtest/gtest.h>

#include "base/files.hpp"
#include "fuzz/targets.hpp"
#include "haligate/codec/octets.hpp"
#include "kit/paths.hpp"

namespace haligate::fuzz {
namespace {

TEST(Fuzz, EverySeedAndFindingPassesWholeAndCutShort) {
    for (const Target& target : all_targets()) {
        std::size_t count = 0;
        for (const auto& file : std::filesystem::directory_iterator(kit::source_path("tests/fuzz/seeds/") +
                                                                    std::string(target.name))) {
            const std::string input = read_file(file.path());
            for (std::size_t length = 0; length <= input.size(); ++length) {
                ASSERT_NO_THROW(target.run(input.substr(0, length)))
                    << file.path() << ", first " << length << " bytes";
            }
            ++count;
        }
        EXPECT_GT(count, 0U) << target.name;
    }
}

// The fuzzer's inputs are too short to exhaust a stack.
TEST(Fuzz, NestingOfAnyDepthIsRefusedOrSkipped) {
    constexpr std::size_t depth = 100'000;
    const auto nested = [](std::string_view open, std::string_view close) {
        std::string text;
        for (std::size_t level = 0; level < 2 * depth; ++level) {
            text += level < depth ? open : close;
        }
        return text;
    };
    std::string ber;
    for (std::uint32_t level = depth; level > 0; --level) {
        ber += "\x30\x83" + to_big_endian(5 * (level - 1), 3);
    }
    ber.insert(0, "\x83" + to_big_endian(static_cast<std::uint32_t>(ber.size()), 3));
    const std::vector<Target> targets = all_targets();
    for (const auto& [name, input] : {std::pair{"intake", nested("[", "]")},
                                      {"table", nested(R"({"features":[)", "]}")},
                                      {"np", nested("<a>", "</a>")},
                                      {"map", '\x62' + ber},
                                      {"e2", '\xE4' + ber},
                                      {"workbook", "<sheet/>\f<sst><si>" + nested("<rPh>", "</rPh>") +
                                                       "</si></sst>\f<a/>\f<a><sheet/></a>"}}) {
        EXPECT_NO_THROW(std::ranges::find(targets, name, &Target::name)->run(input)) << name;
    }
}

}  // namespace
}  // namespace haligate::fuzz
