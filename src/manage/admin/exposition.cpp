#include "manage/admin/exposition.hpp"

#include <fmt/core.h>

#include "haligate/base/unicode.hpp"

namespace haligate::manage {

Exposition& Exposition::begin(std::string_view name, std::string_view type, std::string_view help) {
    name_ = name;
    text_ += fmt::format("# HELP {0} {1}\n# TYPE {0} {2}\n", name, help, type);
    return *this;
}

void Exposition::write(Labels labels, double value, std::string_view suffix) {
    text_.append(name_).append(suffix);
    char separator = '{';
    for (const auto& [name, text] : labels) {
        text_.append(1, std::exchange(separator, ',')).append(name).append("=\"");
        for (const char c : clean_text(text)) {
            text_.append(c == '"' || c == '\\' ? "\\" : "").append(1, c);
        }
        text_ += '"';
    }
    text_ += fmt::format("{} {}\n", labels.size() == 0 ? "" : "}", value);
}

}  // namespace haligate::manage
