#include <filesystem>

#include <gtest/gtest.h>

#include "base/files.hpp"
#include "fuzz/targets.hpp"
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

}  // namespace
}  // namespace haligate::fuzz
