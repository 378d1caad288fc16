#include "lab/report_page.hpp"

#include <fmt/core.h>

#include "base/embedded.hpp"
#include "haligate/codec/xml.hpp"

namespace haligate::embedded {
std::span<const EmbeddedFile> report_style();
}

namespace haligate::lab {

std::string report_page(std::string_view title, std::string_view body) {
    return fmt::format(R"(<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>{0}</title><style>{1}</style></head>
<body><main><h1>{0}</h1>
{2}</main></body></html>
)",
                       xml::escape(title), embedded::report_style().front().text, body);
}

std::string headline_figures(const std::vector<std::pair<std::string, std::string>>& figures) {
    std::string out = R"(<div class="headlines">)";
    for (const auto& [figure, caption] : figures) {
        out += fmt::format("<div><strong>{}</strong>{}</div>", xml::escape(figure), xml::escape(caption));
    }
    return out + "</div>\n";
}

std::string verdict_badge(bool is_good, std::string_view text) {
    return fmt::format(R"(<span class="badge {}">{}</span>)", is_good ? "good" : "bad", xml::escape(text));
}

}  // namespace haligate::lab
