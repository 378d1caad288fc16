#include <cmath>
#include <random>

#include <gtest/gtest.h>

#include "kit/paths.hpp"
#include "kit/survey.hpp"
#include "scene.hpp"

namespace haligate::nead {
namespace {

using enum CivicField;

void expect_targets(const std::string& set, double exact_floor, double right_with_a_quarter) {
    const kit::Survey survey(set);
    const SelectionRules rules;
    const auto all = survey.score(1, 1, rules);
    EXPECT_GE(all.right_building / all.calls, 0.99);
    EXPECT_GE(all.right / all.calls, 0.93);
    EXPECT_GE(all.exact_floor / all.claims, exact_floor);
    EXPECT_GE(all.right / all.claims, 0.97);
    for (const double share : {0.5, 0.25, 0.1}) {
        const auto some = survey.score(share, 4, rules);
        EXPECT_GE(some.right / some.claims, 0.97) << share;
        if (share == 0.25) {
            EXPECT_GE(some.right / some.calls, right_with_a_quarter);
        }
    }
}

TEST(Targets, Uji) {
    REQUIRE_CORPUS();
    expect_targets("wifi-uji", 0.91, 0.55);
}

TEST(Targets, Mall) {
    REQUIRE_CORPUS();
    expect_targets("wifi-mall1", 0.97, 0.90);
}

TEST(Targets, AGoodFixAtTheEdgeOfAMallCostsNoAddress) {
    REQUIRE_CORPUS();
    kit::Survey survey("wifi-mall1");
    for (kit::Survey::Call& call : survey.calls) {
        call.location.geodetic = Geodetic{Circle{call.position, 5}};
    }
    const auto score = survey.score(1, 1, SelectionRules());
    EXPECT_EQ(score.right_building, score.calls);
}

/// SIMULATED, not measured: 8 floors of 2 by 6 flats, each 9 m square. Four in five have a router. Signals
/// lose 40 dB in the first metre, 25 dB a decade, 8 dB a party wall and 15 dB a floor, with 5 dB of noise.
class SimulatedBlock {
public:
    struct Score {
        double calls = 0, dl2 = 0, right_dl2 = 0, claims = 0, right_claims = 0;
    };

    Score run(double provisioned) {
        std::vector<std::pair<Spot, bool>> routers;
        for (int flat = 0; flat < flats; ++flat) {
            if (chance() < 0.8) {
                const Spot spot = somewhere_in(flat);
                routers.emplace_back(spot, chance() < provisioned);
            }
        }
        Score score;
        for (int call = 0; call < 20 * flats; ++call) {
            const Spot caller = somewhere_in(call % flats);
            const Selection chosen = heard_at(caller, routers).select();
            const bool is_dl2 = chosen.level == mapping::Level::dl2;
            score.calls += 1;
            score.dl2 += is_dl2 ? 1 : 0;
            score.right_dl2 += is_dl2 && chosen.civic.get(UNIT) == std::to_string(caller.flat) ? 1 : 0;
            if (chosen.level != mapping::Level::cvc) {
                score.claims += 1;
                score.right_claims +=
                    std::abs(std::stoi(std::string(chosen.civic.get(FLR))) - caller.floor) <= 1 ? 1 : 0;
            }
        }
        return score;
    }

private:
    static constexpr int flats = 96;

    struct Spot {
        int flat, floor, column, row;
        double x, y;
    };

    double chance() { return static_cast<double>(random_()) / std::mt19937::max(); }

    Spot somewhere_in(int flat) {
        const int column = flat % 6;
        const int row = flat / 6 % 2;
        return {flat, flat / 12 + 1, column, row, 9 * (column + chance()), 9 * (row + chance())};
    }

    Scene heard_at(const Spot& caller, const std::vector<std::pair<Spot, bool>>& routers) {
        Scene scene;
        const bool is_connected = chance() < 0.5;
        for (const auto& [router, is_known] : routers) {
            const int floors = std::abs(router.floor - caller.floor);
            const int walls = std::abs(router.column - caller.column) + std::abs(router.row - caller.row);
            const double metres =
                std::max(1.0, std::hypot(router.x - caller.x, router.y - caller.y, 3.0 * floors));
            const double rssi = 12 - 40 - 25 * std::log10(metres) - 8 * walls - 15 * floors + noise_(random_);
            if (rssi < -90) {
                continue;
            }
            if (is_known) {
                scene.hear(rssi, Scene::at(5, {{FLR, std::to_string(router.floor)},
                                               {UNIT, std::to_string(router.flat)},
                                               {PLC, "MTM"}}));
            } else {
                scene.hear(rssi);
            }
            scene.last().serving = is_connected && router.flat == caller.flat;
        }
        return scene;
    }

    std::mt19937 random_{1};
    std::normal_distribution<double> noise_{0, 5};
};

TEST(Targets, SimulatedApartmentBlock) {
    for (const double provisioned : {1.0, 0.5, 0.25}) {
        const auto score = SimulatedBlock().run(provisioned);
        std::printf(
            "simulated, %.0f%% provisioned: DL2 on %.1f%% of calls, %.1f%% in the right flat; %.1f%% of "
            "claims within a floor\n",
            100 * provisioned, 100 * score.dl2 / score.calls, 100 * score.right_dl2 / score.dl2,
            100 * score.right_claims / score.claims);
        EXPECT_GE(score.right_dl2 / score.calls, 0.4 * provisioned);
        EXPECT_GE(score.right_dl2 / score.dl2, 0.97);
        EXPECT_GE(score.right_claims / score.claims, 0.97);
    }
}

}  // namespace
}  // namespace haligate::nead
