#include "records/report.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "app/commands/commands.hpp"
#include "app/commands/reading_records.hpp"
#include "app/data_options.hpp"
#include "haligate/base/error.hpp"
#include "haligate/base/text.hpp"
#include "location/morphology.hpp"
#include "store/routing.hpp"

namespace haligate::app {
namespace {

using records::History;

std::optional<records::PsapNames> read_psap(const Arguments& arguments) {
    records::PsapNames psap{arguments.texts("--psap")};
    for (const routing::EsrkRange range : routing::read_esrks(join(arguments.texts("--esrk"), ","))) {
        psap.esrks.emplace_back(range.first, range.last);
    }
    if (std::ranges::count(psap.names, "") > 0 || (arguments.has("--esrk") && psap.esrks.empty())) {
        throw BadInput("--psap and --esrk may not be empty");
    }
    return psap.names.empty() && psap.esrks.empty() ? std::nullopt : std::optional(psap);
}

/// What the network said of the call, or else what the import of cells says of its cell.
std::string_view morphology_of(const History& history, const routing::Cells& cells) {
    for (const records::Entry& entry : history.entries) {
        if (const std::string_view stated = entry.detail("morphology"); !stated.empty()) {
            return stated;
        }
    }
    const routing::Cell* cell = cells.find(history.call.identities.cell);
    return cell != nullptr && cell->morphology ? name_of(*cell->morphology) : unknown_morphology;
}

class Report {
public:
    explicit Report(const Arguments& arguments)
        : psap_(read_psap(arguments)),
          period_(read_period(arguments)),
          is_json_(arguments.text("--format") == "json"),
          records_(arguments, "report"),
          methods_(records_.mappings()),
          cells_(store::open_routing(records_.home())->cells()) {}

    void write_aggregate() {
        records::Aggregate aggregate(methods_);
        for_each_call([&](const History& history) {
            // Each question about such a call looks like another call, and its own server counts it.
            if (!history.is_forwarded()) {
                aggregate.add(history, morphology_of(history, cells_));
            }
        });
        RowWriter out(is_json_, records::Aggregate::empty_row());
        for (const json::Object& row : aggregate.rows()) {
            out.add(row);
        }
        out.finish();
    }

    void write_calls(bool lists_answers) {
        constexpr std::size_t batch = 500;
        RowWriter out(is_json_, lists_answers ? records::answer_row({}, {}, methods_)
                                              : records::call_row({}, {}, "", methods_));
        std::vector<std::string> unseen;
        for_each_call([&](const History& history) {
            if (lists_answers) {
                for (const records::Entry* answer : psap_->deliveries(history)) {
                    out.add(records::answer_row(history.call, *answer, methods_));
                }
            } else {
                out.add(records::call_row(history, *psap_, morphology_of(history, cells_), methods_));
            }
            unseen.push_back(history.call.id);
            if (unseen.size() == batch) {
                records_.note_views(std::exchange(unseen, {}));
                out.flush();
            }
        });
        records_.note_views(unseen);
        out.finish();
    }

private:
    void for_each_call(const std::function<void(const History&)>& visit) {
        std::size_t all = 0;
        std::size_t owned = 0;
        records::read_histories(records_.archive(), period_.from, period_.to, [&](const History& history) {
            ++all;
            if (!psap_ || psap_->owns(history)) {
                ++owned;
                visit(history);
            }
        });
        if (owned == 0) {
            fmt::print(stderr, "{}\n",
                       all == 0
                           ? "No call was recorded in this period."
                           : "No call of this period is this PSAP's. Names are matched whole, and by case.");
        }
    }

    std::optional<records::PsapNames> psap_;
    records::CallFilter period_;
    bool is_json_;
    RecordsInUse records_;
    mapping::Methods methods_;
    routing::Cells cells_;
};

int report(const Arguments& arguments) {
    const bool is_aggregate =
        arguments.has("--aggregate") || (!arguments.has("--psap") && !arguments.has("--esrk"));
    if (is_aggregate && arguments.has("--answers")) {
        throw BadInput("--answers needs --psap or --esrk, and cannot go with --aggregate");
    }
    Report report(arguments);
    is_aggregate ? report.write_aggregate() : report.write_calls(arguments.has("--answers"));
    return 0;
}

}  // namespace

Command report_command() {
    std::vector<Option> options{
        {"--psap",
         "NAME",
         "List the calls of this PSAP: a URI that calls are routed to, a client's id, or FACE/ID",
         false,
         {},
         true},
        {"--esrk",
         "RANGE",
         "List the calls that bore these ESRKs, such as 2025110100-2025110199",
         false,
         {},
         true},
        {"--answers", "", "A row for each location that the PSAP was given, rather than for each call"},
        {"--aggregate", "", "Count the PSAP's calls, rather than list them"},
        {"--format", "FORMAT", "What to write (csv)", false, {"csv", "json"}}};
    std::ranges::copy(period_options(), std::back_inserter(options));
    std::ranges::copy(data_options(), std::back_inserter(options));
    return {"report", "Count recorded calls by method, level and morphology, or give one PSAP its own",
            std::move(options), report};
}

}  // namespace haligate::app
