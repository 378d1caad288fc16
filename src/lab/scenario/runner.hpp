#pragma once

#include <atomic>

#include "lab/scenario/scenario.hpp"
#include "lab/scenario/verdict.hpp"

namespace haligate::lab {

class Bench;

/// Gives a verdict for each requirement, and a failed one for any other step that goes wrong. Whatever
/// happens, it then releases the scenario's calls and deletes its points.
ScenarioResult run_scenario(const Scenario& scenario, Bench& bench, const std::atomic<bool>& is_interrupted);

}  // namespace haligate::lab
