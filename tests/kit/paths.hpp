#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace haligate::kit {

/// The built haligate.
std::string program();
/// A file of this project, such as "config/haligate.toml".
std::string source_path(std::string_view relative);

/// The reference schemas, samples and data lie outside the project, in $HALIGATE_CORPUS or ../shared.
std::string corpus_path(std::string_view relative);
std::string read_corpus(std::string_view relative);
/// The paths of a corpus folder's files, sorted.
std::vector<std::string> corpus_files(std::string_view folder);
/// Throws instead of giving false if $HALIGATE_REQUIRE_CORPUS is set, as it is in CI.
bool has_corpus();

}  // namespace haligate::kit

#define REQUIRE_CORPUS()                                                        \
    if (!haligate::kit::has_corpus()) {                                         \
        GTEST_SKIP() << "set HALIGATE_CORPUS to the folder of reference files"; \
    }
