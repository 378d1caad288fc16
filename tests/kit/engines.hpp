#pragma once

#include <ostream>
#include <string>
#include <vector>

#include <gtest/gtest.h>

#include "kit/postgres.hpp"
#include "store/home.hpp"

namespace haligate::kit {

enum class Engine { sqlite, postgresql };

inline std::ostream& operator<<(std::ostream& out, Engine engine) {
    return out << (engine == Engine::sqlite ? "sqlite" : "postgresql");
}

/// Stores that start empty.
struct EmptyStores {
    explicit EmptyStores(Engine engine) : url(engine == Engine::sqlite ? "" : Postgres::fresh_url()) {}

    /// Runs a command of the built program on them.
    Outcome command(std::vector<std::string> arguments, std::string_view input = "") const {
        arguments.insert(arguments.end(),
                         {url.empty() ? "--data" : "--store", url.empty() ? folder.path() : url});
        return haligate(std::move(arguments), input);
    }

    TemporaryFolder folder;
    std::string url;
    store::Home home{folder.path(), url};
};

/// A fixture for TEST_P, with ON_BOTH_ENGINES.
struct EngineTest : testing::TestWithParam<Engine>, EmptyStores {
    EngineTest() : EmptyStores(GetParam()) {}
};

}  // namespace haligate::kit

#define ON_BOTH_ENGINES(fixture)                                                                       \
    INSTANTIATE_TEST_SUITE_P(, fixture, testing::Values(kit::Engine::sqlite, kit::Engine::postgresql), \
                             testing::PrintToStringParamName())
