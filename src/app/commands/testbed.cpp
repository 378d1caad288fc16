
#include <fmt/core.h>

#include "app/commands/commands.hpp"
#include "app/commands/mappings_option.hpp"
#include "app/data_options.hpp"
#include "base/counts.hpp"
#include "base/files.hpp"
#include "haligate/base/error.hpp"
#include "haligate/base/text.hpp"
#include "lab/testbed/files.hpp"
#include "lab/testbed/recorded.hpp"
#include "lab/testbed/report.hpp"
#include "store/records.hpp"

namespace haligate::app {
namespace {

namespace testbed = lab::testbed;

/// Returns how many of the calls placed have no record.
std::size_t score_from_records(const Arguments& arguments, const mapping::Files& mappings,
                               const testbed::CampaignFiles& files, testbed::Score& score) {
    const store::Home home = home_option(arguments, read_config_option(arguments));
    if (!home.may_hold(store::schemas::records)) {
        throw BadInput(home.name() + " holds no records");
    }
    const mapping::Methods methods(mappings);
    // 47 CFR 9.10(i)(3) counts a fix that comes within 30 seconds.
    testbed::RecordedCampaign campaign(methods,
                                       arguments.duration("--within").value_or(std::chrono::seconds(30)));
    files.read_calls(
        arguments.text("CALLS"), score.points(), true,
        [&](const testbed::TestCall& call, const std::string& key) { campaign.add_placed(call, key); });
    return campaign.read_results(*store::open_records(home),
                                 [&](const testbed::TestCall& call) { score.add(call); });
}

int run_testbed(const Arguments& arguments) {
    const mapping::Files mappings = read_mappings(arguments);
    const testbed::CampaignFiles files(mappings);
    const testbed::Judge judge(mappings);
    const std::vector<testbed::TestPoint> points = files.read_points(arguments.text("POINTS"));
    const auto live = arguments.has("--live") ? files.read_live_yields(arguments.text("--live"))
                                              : std::vector<testbed::LiveYield>();
    testbed::Score score(points, judge);
    std::size_t unrecorded = 0;
    const bool has_records = arguments.has("--data") || arguments.has("--store");
    if (has_records && !arguments.has("CALLS")) {
        const std::string why = " needs CALLS too, to say which call was placed at which point";
        throw BadInput(arguments.has("--data") ? "--data" + why : "--store" + why);
    }
    if (has_records) {
        unrecorded = score_from_records(arguments, mappings, files, score);
    } else if (arguments.has("CALLS")) {
        files.read_calls(arguments.text("CALLS"), points, false,
                         [&](const testbed::TestCall& call, const std::string&) { score.add(call); });
    }
    testbed::Report report = testbed::make_report(score, live, testbed::check_plan(score, judge));
    if (unrecorded > 0) {
        report.warnings.push_back(
            fmt::format("{} as not located.",
                        counted(unrecorded, "call that was placed is not in the records, and counts",
                                "calls that were placed are not in the records, and count")));
    }
    bool stdout_is_free = true;
    const auto write = [&](const std::string& option, const std::function<std::string()>& render) {
        if (arguments.text(option) == "-") {
            print_line(trim(render()));
            stdout_is_free = false;
        } else if (arguments.has(option)) {
            write_file(arguments.text(option), render());
        }
    };
    write("--json", [&] { return json::write_indented(testbed::write_json(report)) + '\n'; });
    write("--csv", [&] { return testbed::write_csv(report); });
    write("--html", [&] { return testbed::write_html(report, score); });
    if (stdout_is_free) {
        print_line(trim(testbed::write_text(report)));
    }
    return 0;
}

}  // namespace

Command testbed_command() {
    return {"testbed",
            "Score a dispatchable-location test campaign by ATIS-0500035",
            {{"POINTS", "", "The test points, with their ground truth", true},
             {"CALLS", "", "The test calls and their results; without it, only the plan is checked"},
             {"--data", "DIR", "Take each call's result from the records in this data folder"},
             {"--store", "URL", "Take them from this PostgreSQL database instead"},
             {"--within", "TIME", "From the records, score what was held this long into the call (30s)"},
             {"--live", "FILE", "Live calls by morphology and method, for the blended figure"},
             {"--json", "FILE", "Write the report as JSON; - is standard output"},
             {"--csv", "FILE", "Write it as CSV"},
             {"--html", "FILE", "Write it as one page with charts"},
             mappings_option()},
            run_testbed};
}

}  // namespace haligate::app
