#pragma once

#include <string>
#include <string_view>
#include <utility>
#include <vector>

/// What the lab kit's HTML reports share.
namespace haligate::lab {

/// A whole page that loads nothing. `body` is markup; its classes are those of report.css.
std::string report_page(std::string_view title, std::string_view body);

/// A row of large figures, each over its caption.
std::string headline_figures(const std::vector<std::pair<std::string, std::string>>& figures);
std::string verdict_badge(bool is_good, std::string_view text);

}  // namespace haligate::lab
