#include "lab/scenario/runner.hpp"

#include <algorithm>
#include <future>
#include <thread>
#include <utility>

#include <fmt/core.h>

#include "haligate/base/text.hpp"
#include "haligate/base/unicode.hpp"
#include "lab/scenario/bench.hpp"
#include "lab/scenario/step.hpp"
#include "nead/selection/finder.hpp"

namespace haligate::lab {
namespace {

using Clock = std::chrono::steady_clock;
using Reach = StepKind::Reach;

constexpr Duration retry_pause{100};

void append(Transcript& to, const Transcript& more) {
    to.insert(to.end(), more.begin(), more.end());
}

class Run {
public:
    Run(const Scenario& scenario, Bench& bench)
        : stage_{bench, bench.target(), random_mac(), nead::new_corr_id()},
          result_{scenario.name, scenario.title, scenario.file} {
        bench.set_els_answer({});
        bench.take_overheard();
    }

    void take(const Step& step) {
        const auto [entry, is_new] = callers_.try_emplace(step.caller);
        Caller& caller = entry->second;
        if (is_new) {
            caller.identities = stage_.bench.new_caller();
        }
        if (const Verdict* obstacle = obstacle_to(step)) {
            if (!step.requirement.empty()) {
                result_.verdicts.push_back(
                    {step.requirement, step.clause, step.line, obstacle->outcome, obstacle->cause});
            }
            return;
        }
        if (step.after) {
            later_.emplace_back(&step, std::async(std::launch::async, [this, &step, &caller] {
                std::this_thread::sleep_for(*step.after);
                return attempt(step, caller);
            }));
            return;
        }
        // Only a request may overlap with a move: both would change the caller.
        if (step.kind->reach != Reach::nothing) {
            await_later_steps();
        }
        const Clock::time_point end = Clock::now() + step.retry_for;
        Verdict verdict = attempt(step, caller);
        while (verdict.outcome == Outcome::failed && Clock::now() < end) {
            std::this_thread::sleep_for(retry_pause);
            verdict = attempt(step, caller);
        }
        await_later_steps();
        // Without the move that it waited for, a request shows nothing.
        if (const Verdict* obstacle = obstacle_to(step)) {
            verdict.outcome = obstacle->outcome;
            verdict.cause = obstacle->cause;
        }
        conclude(step, std::move(verdict));
    }

    ScenarioResult finish() {
        await_later_steps();
        for (auto& [number, caller] : callers_) {
            caller.subscriber.reset();
            if (caller.is_live) {
                clean_up("The call is released afterwards", release_call, caller, true);
            }
        }
        // After a refusal, some of the points were never there.
        Caller nobody;
        clean_up("The points are deleted afterwards", remove_points, nobody, !was_provisioning_refused_);
        return std::move(result_);
    }

private:
    /// What an earlier step has made of the chance to take this one.
    const Verdict* obstacle_to(const Step& step) const {
        if (scenario_obstacle_) {
            return &*scenario_obstacle_;
        }
        const auto found = caller_obstacles_.find(step.caller);
        return step.kind->has_caller && found != caller_obstacles_.end() ? &found->second : nullptr;
    }

    Verdict attempt(const Step& step, Caller& caller) {
        Verdict verdict{step.requirement, step.clause, step.line};
        const Clock::time_point start = Clock::now();
        const auto stop_watch = [&] {
            return verdict.seconds = std::chrono::duration<double>(Clock::now() - start).count();
        };
        try {
            Answer answer = step.action({stage_, caller, verdict.messages});
            answer.values.set("seconds", stop_watch());
            verdict.findings = judge(step.expectations, answer,
                                     json::Object{{"$msisdn", national_number(caller.identities.msisdn)},
                                                  {"$esrk", caller.identities.esrk},
                                                  {"$ue_mac", format_mac(stage_.ue_mac)},
                                                  {"$corr_id", stage_.corr_id}});
            if (std::ranges::all_of(verdict.findings, &Finding::holds)) {
                verdict.outcome = Outcome::passed;
            }
        } catch (const Lacking& lack) {
            verdict.outcome = Outcome::skipped;
            verdict.cause = lack.what();
        } catch (const std::exception& error) {
            stop_watch();
            verdict.cause = error.what();
        }
        return verdict;
    }

    void await_later_steps() {
        for (auto& [step, verdict] : std::exchange(later_, {})) {
            conclude(*step, verdict.get());
        }
    }

    void conclude(const Step& step, Verdict verdict) {
        // The target asks our servers between a request and its answer.
        const Transcript overheard = stage_.bench.take_overheard();
        Transcript& own = verdict.messages;
        const bool is_request = step.kind->reach == Reach::nothing && !own.empty();
        own.insert(own.end() - (is_request ? 1 : 0), overheard.begin(), overheard.end());
        append(lead_up_, own);

        if (verdict.outcome != Outcome::passed && step.kind->reach != Reach::nothing) {
            const Verdict obstacle{
                .outcome = verdict.outcome,
                .cause = verdict.outcome == Outcome::skipped
                             ? verdict.cause
                             : fmt::format("the {} at line {} failed", step.kind->name, step.line)};
            if (step.kind->reach == Reach::scenario) {
                scenario_obstacle_ = obstacle;
            } else {
                caller_obstacles_.emplace(step.caller, obstacle);
            }
        }
        if (step.kind->name == "provision" && (scenario_obstacle_ || !step.expectations.empty())) {
            was_provisioning_refused_ = true;
        }
        if (step.requirement.empty()) {
            if (verdict.outcome != Outcome::failed) {
                return;
            }
            verdict.requirement = fmt::format("The {} step is carried out", step.kind->name);
        }
        verdict.messages = std::exchange(lead_up_, {});
        result_.verdicts.push_back(std::move(verdict));
    }

    void clean_up(std::string requirement, Action action, Caller& caller, bool must_succeed) {
        Verdict verdict =
            attempt({.action = std::move(action), .requirement = std::move(requirement)}, caller);
        if (verdict.outcome == Outcome::failed && must_succeed) {
            result_.verdicts.push_back(std::move(verdict));
        }
    }

    Stage stage_;
    ScenarioResult result_;
    std::map<std::size_t, Caller> callers_;
    std::optional<Verdict> scenario_obstacle_;
    std::map<std::size_t, Verdict> caller_obstacles_;
    bool was_provisioning_refused_ = false;
    Transcript lead_up_;
    std::vector<std::pair<const Step*, std::future<Verdict>>> later_;
};

}  // namespace

Answer Turn::heard(std::string_view protocol, const net::HttpResponse& response) const {
    const std::string body = decode_text(response.body);
    messages.push_back({false, fmt::format("{} answer, HTTP {}", protocol, response.status), laid_out(body)});
    Answer answer{json::Object{{"status", response.status}}};
    if (!body.empty()) {
        answer.values.set("content_type", to_lower(net::sip::main_value(response.content_type)))
            .set("body", body);
    }
    if (response.status / 100 != 2) {
        answer.values.set("error", fmt::format("HTTP {}", response.status));
    }
    return answer;
}

Vocabulary with_http(Vocabulary values) {
    values.insert(values.end(),
                  {{"status", Type::number}, {"content_type", Type::text}, {"body", Type::text}});
    return values;
}

net::HttpResponse send_to(const Face& face, const std::string& path, net::HttpRequest request) {
    if (!face.id.empty()) {
        request.authorise(face.id, face.password);
    }
    const bool has_slash = face.address.ends_with('/') && !path.empty();
    return net::fetch(face.address + path.substr(has_slash ? 1 : 0), request, face.transport);
}

ScenarioResult run_scenario(const Scenario& scenario, Bench& bench, const std::atomic<bool>& is_interrupted) {
    Run run(scenario, bench);
    for (const Step& step : scenario.steps) {
        if (!is_interrupted) {
            run.take(step);
        }
    }
    return run.finish();
}

}  // namespace haligate::lab
