#include <algorithm>

#include <csv.h>
#include <fmt/core.h>

#include "haligate/base/text.hpp"
#include "tabular/csv_writer.hpp"
#include "tabular/source.hpp"

namespace haligate::tabular {
namespace {

class CsvSource : public Source {
public:
    CsvSource(const Input& input, char separator) : text_(input), separator_(separator) {
        csv_init(&parser_, CSV_REPALL_NL);
        csv_set_delim(&parser_, static_cast<unsigned char>(separator));
        csv_set_blk_size(&parser_, 4096);
    }
    ~CsvSource() override { csv_free(&parser_); }

    bool next(Row& row) override {
        row_ = &row;
        row.cells.clear();
        row.fault.clear();
        is_complete_ = false;
        for (std::size_t length = 0; !is_complete_ && !is_at_end_;) {
            length += parse_line();
            if (length > longest_row) {
                give_up("it is longer than 1 MB, most likely for a quote that is never closed");
            }
        }
        if (is_complete_) {
            row.number = ++count_;
        }
        return is_complete_;
    }

    double progress() const override { return text_.progress(); }

private:
    /// Feeds libcsv up to one line ending, so that it completes one row at most.
    std::size_t parse_line() {
        if (unread_.empty()) {
            unread_ = text_.next_block();
        }
        if (unread_.empty()) {
            is_at_end_ = true;
            csv_set_opts(&parser_, CSV_STRICT | CSV_STRICT_FINI);
            if (csv_fini(&parser_, on_cell, on_row, this) != 0) {
                give_up("a quote is opened and never closed");
            }
            return 0;
        }
        const auto* ending = std::ranges::find_if(unread_, [](char c) { return c == '\n' || c == '\r'; });
        const std::size_t length = std::min<std::size_t>(ending - unread_.begin() + 1, unread_.size());
        if (csv_parse(&parser_, unread_.data(), length, on_cell, on_row, this) != length) {
            throw std::bad_alloc();
        }
        unread_.remove_prefix(length);
        return length;
    }

    void give_up(std::string_view cause) {
        row_->fault = fmt::format("{}, so the rest of the file was not read", cause);
        is_complete_ = true;
        is_at_end_ = true;
    }

    static void on_cell(void* bytes, std::size_t size, void* self) {
        auto& source = *static_cast<CsvSource*>(self);
        if (source.row_->cells.size() == most_columns) {
            return;
        }
        const std::string& cell = source.row_->cells.emplace_back(
            size == 0 ? std::string_view() : std::string_view(static_cast<const char*>(bytes), size));
        const auto spans_a_row = [&] {
            return source.width_ > 2 && cell.find_first_of("\r\n") != std::string::npos &&
                   static_cast<std::size_t>(std::ranges::count(cell, source.separator_)) + 1 >= source.width_;
        };
        if (size >= source.width_ && spans_a_row()) {
            source.row_->fault = "a quote that is not closed has joined the following rows to this one";
        }
    }

    static void on_row(int ending, void* self) {
        auto& source = *static_cast<CsvSource*>(self);
        const std::size_t width = source.row_->cells.size();
        source.is_complete_ = ending != '\n' || source.last_ending_ != '\r' || width > 0;
        source.last_ending_ = ending;
        source.width_ = std::max(source.width_, width);
    }

    TextStream text_;
    char separator_;
    csv_parser parser_{};
    std::string_view unread_;
    Row* row_ = nullptr;
    std::size_t count_ = 0;
    std::size_t width_ = 0;
    int last_ending_ = 0;
    bool is_complete_ = false;
    bool is_at_end_ = false;
};

/// Excel's "sep=;" on the first line settles it.
std::string likely_separators(const Input& input) {
    TextStream text(input);
    std::string_view start = text.next_block();
    start.remove_prefix(start.starts_with('"') ? 1 : 0);
    const bool is_declared = starts_ignoring_case(start, "sep=") && start.size() > 4;
    return std::string(is_declared ? start.substr(4, 1) : ",;\t|");
}

bool needs_apostrophe(std::string_view cell) {
    const std::string_view text = trim(cell);
    const bool is_negative_number = text.starts_with('-') && parse_number(text).has_value();
    return !text.empty() && std::string_view("=+-@'").find(text.front()) != std::string_view::npos &&
           !is_negative_number;
}

}  // namespace

std::vector<Reading> csv_readings(const Input& input) {
    std::vector<Reading> readings;
    for (const char separator : likely_separators(input)) {
        readings.push_back(
            {"", [&input, separator] { return std::make_unique<CsvSource>(input, separator); }});
    }
    return readings;
}

std::string csv_line(const std::vector<std::string>& cells) {
    std::string line;
    for (const std::string& cell : cells) {
        std::string text = needs_apostrophe(cell) ? '\'' + cell : cell;
        // Other separators are quoted too: a spreadsheet that splits at one could find a formula after it.
        if (text.find_first_of(",;\t|\"\r\n") != std::string::npos) {
            std::string quoted(2 * text.size() + 2, '\0');
            quoted.resize(csv_write(quoted.data(), quoted.size(), text.data(), text.size()));
            text = std::move(quoted);
        }
        line += &cell == cells.data() ? "" : ",";
        line += text;
    }
    return line + "\r\n";
}

}  // namespace haligate::tabular
