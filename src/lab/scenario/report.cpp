#include "lab/scenario/report.hpp"

#include <algorithm>
#include <array>

#include <fmt/core.h>

#include "haligate/base/text.hpp"
#include "haligate/base/unicode.hpp"
#include "haligate/codec/xml.hpp"
#include "lab/report_page.hpp"

namespace haligate::lab {
namespace {

/// A peer's bytes as lines of valid text, which cannot steer a terminal.
std::string printable(std::string_view bytes, std::string_view indent = "") {
    const std::string text = decode_text(bytes);
    std::string out;
    for (const std::string_view line : split(text, "\r\n")) {
        std::string safe(line);
        std::ranges::replace_if(safe, [](unsigned char c) { return c < ' ' || c == 0x7F; }, ' ');
        out.append(indent).append(safe).append("\n");
    }
    return out;
}

std::string escaped(std::string_view text) {
    return xml::escape(clean_text(text));
}

std::string escaped_lines(std::string_view text) {
    const std::string lines = printable(text);
    std::string out;
    for (const std::string_view line : split(lines, "\n")) {
        out += xml::escape(line) + "\n";
    }
    return out;
}

std::string_view word_for(Outcome outcome) {
    static constexpr std::array<std::string_view, 3> words{"PASS", "FAIL", "SKIP"};
    return words.at(static_cast<std::size_t>(outcome));
}

std::string place_of(const ScenarioResult& result, const Verdict& verdict) {
    return verdict.line == 0 ? result.file : fmt::format("{}:{}", result.file, verdict.line);
}

std::string heading_of(const Verdict& verdict) {
    return verdict.requirement + (verdict.clause.empty() ? "" : " [" + verdict.clause + "]");
}

/// One to a line.
std::string reasons(const Verdict& verdict, bool with_those_that_hold = false) {
    std::vector<std::string> lines{verdict.cause};
    for (const Finding& finding : verdict.findings) {
        if (!finding.holds || with_those_that_hold) {
            lines.push_back(fmt::format("expected {}, {} found {}", finding.expected,
                                        finding.holds ? "and" : "but", finding.found));
        }
    }
    return join(lines, "\n");
}

std::string messages_as_text(const Verdict& verdict) {
    std::string out;
    for (const Message& message : verdict.messages) {
        out += printable(message.title, message.is_sent ? "--> " : "<-- ") + printable(message.text, "    ");
    }
    return out;
}

std::string junit_counts(const Tally& tally) {
    return fmt::format(R"(tests="{}" failures="{}" errors="0" skipped="{}" time="{:.3f}")",
                       tally.passed + tally.failed + tally.skipped, tally.failed, tally.skipped,
                       tally.seconds);
}

std::string junit_case(const ScenarioResult& result, const Verdict& verdict) {
    std::string out = fmt::format(R"(<testcase classname="{}" name="{}" time="{:.3f}">)",
                                  escaped(result.name), escaped(heading_of(verdict)), verdict.seconds);
    if (verdict.outcome == Outcome::failed) {
        out += fmt::format(R"(<failure message="{}">{}</failure>)", escaped(reasons(verdict)),
                           escaped_lines(place_of(result, verdict) + "\n" + reasons(verdict)));
    } else if (verdict.outcome == Outcome::skipped) {
        out += fmt::format(R"(<skipped message="{}"/>)", escaped(verdict.cause));
    }
    return out +
           fmt::format("<system-out>{}</system-out></testcase>\n", escaped_lines(messages_as_text(verdict)));
}

std::string badge(Outcome outcome) {
    return outcome == Outcome::skipped ? R"(<span class="badge skipped">SKIP</span>)"
                                       : verdict_badge(outcome == Outcome::passed, word_for(outcome));
}

std::string html_verdict(const ScenarioResult& result, const Verdict& verdict) {
    std::string out = fmt::format(
        R"(<details class="verdict"{}><summary>{}<span>{}</span><cite>{}</cite></summary><p class="note">{}</p>)",
        verdict.outcome == Outcome::failed ? " open" : "", badge(verdict.outcome),
        escaped(verdict.requirement), escaped(verdict.clause), escaped(place_of(result, verdict)));
    if (!verdict.cause.empty()) {
        out += fmt::format(R"(<p class="warning">{}</p>)", escaped(verdict.cause));
    }
    if (!verdict.findings.empty()) {
        out += "<table><tr><th>Holds</th><th>Expected</th><th>Found</th></tr>";
        for (const Finding& finding : verdict.findings) {
            out += fmt::format("<tr><td>{}</td><td><code>{}</code></td><td><code>{}</code></td></tr>",
                               verdict_badge(finding.holds, finding.holds ? "yes" : "no"),
                               escaped(finding.expected), escaped(finding.found));
        }
        out += "</table>";
    }
    for (const Message& message : verdict.messages) {
        const bool is_evidence = &message == &verdict.messages.back() && !message.text.empty();
        out += fmt::format(
            R"(<details class="message"{}><summary><b>{}</b> {}</summary><pre>{}</pre></details>)",
            is_evidence ? " open" : "", message.is_sent ? "Sent" : "Received", escaped(message.title),
            escaped_lines(message.text));
    }
    return out + "</details>\n";
}

std::string html_overview(std::span<const ScenarioResult> results) {
    std::string out = R"(<section><table><tr><th>Scenario</th><th></th><th class="number">Passed</th>)"
                      R"(<th class="number">Failed</th><th class="number">Skipped</th></tr>)";
    for (std::size_t i = 0; i < results.size(); ++i) {
        const Tally tally(results.subspan(i, 1));
        const Outcome unless_failed = tally.passed > 0 ? Outcome::passed : Outcome::skipped;
        out += fmt::format(R"(<tr><td><a href="#s{}">{}</a></td><td>{}</td><td class="number">{}</td>)"
                           R"(<td class="number">{}</td><td class="number">{}</td></tr>)",
                           i, escaped(results[i].title),
                           badge(tally.failed > 0 ? Outcome::failed : unless_failed), tally.passed,
                           tally.failed, tally.skipped);
    }
    return out + "</table></section>\n";
}

}  // namespace

Tally::Tally(std::span<const ScenarioResult> results) {
    for (const ScenarioResult& result : results) {
        for (const Verdict& verdict : result.verdicts) {
            passed += verdict.outcome == Outcome::passed ? 1 : 0;
            failed += verdict.outcome == Outcome::failed ? 1 : 0;
            skipped += verdict.outcome == Outcome::skipped ? 1 : 0;
            seconds += verdict.seconds;
        }
    }
}

std::string Tally::text() const {
    return fmt::format("{} passed, {} failed, {} skipped", passed, failed, skipped);
}

std::string text_report(const ScenarioResult& result, bool is_verbose) {
    constexpr std::string_view indent = "        ";
    std::string out = printable(result.name + ": " + result.title);
    for (const Verdict& verdict : result.verdicts) {
        const bool is_detailed = is_verbose || verdict.outcome == Outcome::failed;
        out += printable(fmt::format("  {}  {}", word_for(verdict.outcome), heading_of(verdict)));
        out += printable(is_detailed ? place_of(result, verdict) : "", indent);
        out += printable(reasons(verdict, is_verbose), indent);
        out += printable(is_detailed ? messages_as_text(verdict) : "", indent);
    }
    return out;
}

std::string junit_report(std::span<const ScenarioResult> results) {
    std::string out = fmt::format("{}\n<testsuites name=\"haligate lab\" {}>\n", xml::declaration,
                                  junit_counts(Tally(results)));
    for (const ScenarioResult& result : results) {
        out += fmt::format("<testsuite name=\"{}\" {}>\n", escaped(result.name),
                           junit_counts(Tally({&result, 1})));
        for (const Verdict& verdict : result.verdicts) {
            out += junit_case(result, verdict);
        }
        out += "</testsuite>\n";
    }
    return out + "</testsuites>\n";
}

std::string html_report(std::span<const ScenarioResult> results, std::string_view about) {
    const Tally tally(results);
    std::string body = fmt::format(R"(<p class="note">{}</p>)", escaped(about)) +
                       headline_figures({{std::to_string(tally.passed), "requirements passed"},
                                         {std::to_string(tally.failed), "failed"},
                                         {std::to_string(tally.skipped), "skipped, and so not tested"}}) +
                       html_overview(results);
    for (std::size_t i = 0; i < results.size(); ++i) {
        body += fmt::format(R"(<section id="s{}"><h2>{}</h2>)", i, escaped(results[i].title));
        for (const Verdict& verdict : results[i].verdicts) {
            body += html_verdict(results[i], verdict);
        }
        body += "</section>\n";
    }
    return report_page("Interoperability report", body);
}

}  // namespace haligate::lab
