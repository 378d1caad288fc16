#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "base/counts.hpp"
#include "haligate/codec/xml.hpp"
#include "lab/report_page.hpp"
#include "lab/testbed/report.hpp"

namespace haligate::lab::testbed {
namespace {

using xml::escape;

/// Okabe and Ito's palette, which colour-blind readers can tell apart.
constexpr std::array morphology_colours{"#0072b2", "#e69f00", "#009e73", "#cc79a7"};

// The plotting area within a 480 by 245 picture.
constexpr double plot_left = 84;
constexpr double plot_width = 380;
constexpr double plot_top = 10;
constexpr double plot_height = 210;

std::string legend_entry(std::string_view colour, std::string_view label) {
    return fmt::format(R"(<span><i style="background:{}"></i>{}</span>)", colour, label);
}

std::string figure(std::string_view title, const std::string& drawing, const std::string& legend) {
    return fmt::format(
        R"(<figure><figcaption>{0}</figcaption><svg viewBox="0 0 480 245" role="img" aria-label="{0}">{1}</svg>)"
        R"(<div class="legend">{2}</div></figure>)",
        title, drawing, legend);
}

std::string label(double x, double y, std::string_view anchor, std::string_view text) {
    return fmt::format(R"(<text x="{:.1f}" y="{:.1f}" text-anchor="{}">{}</text>)", x, y, anchor, text);
}

std::string x_axis(double most, std::string_view unit) {
    std::string out;
    for (int step = 0; step <= 5; ++step) {
        const double x = plot_left + plot_width * step / 5;
        out += fmt::format(R"(<path class="grid" d="M{:.1f} {}v{}"/>)", x, plot_top, plot_height);
        out += label(x, plot_top + plot_height + 18, step == 5 ? "end" : "middle",
                     fmt::format("{:g}{}", most * step / 5, unit));
    }
    return out;
}

/// The share of calls within each error, with the FCC's limit marked.
std::string error_chart(const Score& score, std::string_view title, Sample Tally::* errors, double limit) {
    const auto widest = (score.overall().*errors).percentile(95);
    if (!widest) {
        return "";
    }
    double most = limit < 10 ? 5 : 100;
    while (most < widest->value) {
        most *= 2;
    }
    std::string drawing = x_axis(most, " m");
    for (int percent = 0; percent <= 100; percent += 20) {
        const double y = plot_top + plot_height * (100 - percent) / 100;
        drawing += fmt::format(R"(<path class="grid" d="M{} {}h{}"/>)", plot_left, y, plot_width);
        drawing += label(plot_left - 8, y + 4, "end", fmt::format("{}%", percent));
    }
    drawing += fmt::format(R"(<path class="limit" d="M{:.1f} {}v{}"/>)",
                           plot_left + plot_width * limit / most, plot_top, plot_height);
    std::string legend;
    for (std::size_t i = 0; i < morphology_names.size(); ++i) {
        const Sample& sample = score.of(static_cast<Morphology>(i)).*errors;
        std::string points;
        for (int percent = 1; percent < 100 && sample.size() > 0 && sample.percentile(percent)->value <= most;
             ++percent) {
            points += fmt::format("{:.1f},{:.1f} ",
                                  plot_left + plot_width * sample.percentile(percent)->value / most,
                                  plot_top + plot_height * (100 - percent) / 100);
        }
        if (sample.size() > 0) {
            drawing += fmt::format(R"(<polyline fill="none" stroke-width="2" stroke="{}" points="{}"/>)",
                                   morphology_colours.at(i), points);
            legend += legend_entry(morphology_colours.at(i), morphology_names.at(i));
        }
    }
    return figure(title, drawing, legend + fmt::format("<span>dashed: {:g} m</span>", limit));
}

std::string outcome_chart(const Score& score) {
    static constexpr std::array<std::pair<std::string_view, std::string_view>, 5> kinds{
        {{"adequate DL2", "#08519c"},
         {"adequate DL1", "#6baed6"},
         {"inadequate DL1 or DL2", "#d55e00"},
         {"CVC", "#bdbdbd"},
         {"no address", "#e8e8e8"}}};
    std::string drawing = x_axis(100, "%");
    for (std::size_t i = 0; i < morphology_names.size(); ++i) {
        const Tally& tally = score.of(static_cast<Morphology>(i));
        const auto& [cvc, dl1, dl2] = tally.levels;
        const std::size_t claims = dl1.adequate.of + dl2.adequate.of;
        const std::array counts{dl2.adequate.count, dl1.adequate.count,
                                claims - dl1.adequate.count - dl2.adequate.count, cvc.adequate.of,
                                tally.calls - claims - cvc.adequate.of};
        const double y = plot_top + 12 + 52.0 * static_cast<double>(i);
        drawing += label(plot_left - 8, y + 19, "end", morphology_names.at(i));
        double x = plot_left;
        for (std::size_t kind = 0; kind < kinds.size(); ++kind) {
            const double width = plot_width * Share{counts.at(kind), tally.calls}.fraction();
            drawing += fmt::format(
                R"(<rect x="{:.1f}" y="{}" width="{:.1f}" height="30" fill="{}"><title>{}: {}</title></rect>)",
                x, y, width, kinds.at(kind).second, kinds.at(kind).first, counted(counts.at(kind), "call"));
            x += width;
        }
    }
    std::string legend;
    for (const auto& [name, colour] : kinds) {
        legend += legend_entry(colour, name);
    }
    return figure("What each call gave", drawing, legend);
}

std::string write_cell(const Cell& cell) {
    const std::string text = figure_of(cell);
    if (!std::holds_alternative<std::string>(cell)) {
        return fmt::format(R"(<td class="number">{}<small>{}</small></td>)", text, interval_of(cell));
    }
    const bool is_verdict = text == "met" || text == "not met";
    return is_verdict ? "<td>" + verdict_badge(text == "met", text) + "</td>"
                      : "<td>" + escape(text) + "</td>";
}

std::string write_section(const Section& section) {
    constexpr std::size_t most_rows = 100;
    std::string out =
        fmt::format(R"(<section><h2>{}</h2><p class="note">{}</p><table><tr>)", section.title, section.note);
    for (std::size_t i = 0; i < section.columns.size(); ++i) {
        const bool is_label = std::holds_alternative<std::string>(section.rows.front()[i]);
        out += fmt::format("<th{}>{}</th>", is_label ? "" : R"( class="number")", section.columns[i].heading);
    }
    for (std::size_t i = 0; i < std::min(section.rows.size(), most_rows); ++i) {
        out += figure_of(section.rows[i].front()) == "all" ? R"(</tr><tr class="total">)" : "</tr><tr>";
        for (const Cell& cell : section.rows[i]) {
            out += write_cell(cell);
        }
    }
    out += "</tr></table>";
    if (section.rows.size() > most_rows) {
        out += fmt::format(R"(<p class="note">The JSON and CSV reports have all {} rows.</p>)",
                           section.rows.size());
    }
    return out + "</section>\n";
}

}  // namespace

std::string write_html(const Report& report, const Score& score) {
    std::string body =
        R"(<p class="note">Scored by ATIS-0500035. Beneath each figure is its 95% confidence interval, which treats calls as )"
        "independent; calls from one point are not, so the true intervals are wider.</p>";
    for (const std::string& warning : report.warnings) {
        body += R"(<p class="warning">)" + escape(warning) + "</p>";
    }
    if (report.calls > 0) {
        const Tally& all = score.overall();
        body += headline_figures(
            {{fmt::format("{:.1f}%", report.compliance_percent),
              report.uses_live_yields ? "blended compliance, by live yields"
                                      : "blended compliance, by the campaign's yields"},
             {figure_of(Share{all.levels[1].adequate.count + all.levels[2].adequate.count, all.calls}),
              "of calls gave an adequate DL1 or DL2"},
             {figure_of(all.conditions[0]), "of positions were within 50 m"},
             {std::to_string(report.calls),
              (report.calls == 1 ? "call from " : "calls from ") + counted(report.points, "test point")}});
        body += R"(<div class="charts">)" + outcome_chart(score) +
                error_chart(score, "Horizontal error", &Tally::horizontal_error, 50) +
                error_chart(score, "Vertical error", &Tally::vertical_error, 3) + "</div>\n";
    }
    for (const Section& section : report.sections) {
        body += section.rows.empty() ? "" : write_section(section);
    }
    return report_page("Dispatchable location test campaign", body);
}

}  // namespace haligate::lab::testbed
