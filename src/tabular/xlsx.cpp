#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <map>

#include <Poco/XML/XMLStreamParser.h>
#include <Poco/Zip/ZipArchive.h>
#include <Poco/Zip/ZipStream.h>
#include <fmt/core.h>

#include "haligate/base/text.hpp"
#include "haligate/base/time.hpp"
#include "tabular/source.hpp"

// Office Open XML workbooks: ECMA-376 part 1, clause 18.
namespace haligate::tabular {
namespace {

using Poco::XML::XMLStreamParser;

constexpr std::uint64_t largest_sheet = 2000ULL << 20;
/// Shared strings and styles are held in memory.
constexpr std::uint64_t largest_held_part = 200ULL << 20;

/// Runs a step that reads the archive, and reports its failure as the file's fault.
template <typename Step>
auto guarded(Step step) {
    try {
        return step();
    } catch (const Poco::Exception& error) {
        throw BadInput("the workbook is damaged: " + error.displayText());
    } catch (const std::ios::failure&) {
        throw BadInput("the workbook is damaged, or unpacks to more than can be read");
    }
}

/// One XML file of the archive, read as a stream of events.
class Part : private std::streambuf {
public:
    Part(const Input& input, const Poco::Zip::ZipLocalFileHeader& entry, std::uint64_t largest)
        : unpacked_(input.rewound(), entry),
          size_(std::clamp<std::uint64_t>(entry.getUncompressedSize(), 1, largest)),
          largest_(largest),
          parser_(stream_, entry.getFileName()) {}

    /// Moves to the next start tag. False at the end tag named `within`, or at the end of the file.
    bool next_element(std::string_view within = "") {
        for (auto event = next_event(); event != XMLStreamParser::EV_EOF; event = next_event()) {
            if (event == XMLStreamParser::EV_START_ELEMENT) {
                return true;
            }
            if (event == XMLStreamParser::EV_END_ELEMENT && name() == within) {
                break;
            }
        }
        return false;
    }

    const std::string& name() const { return parser_.localName(); }

    /// By local name. Empty if absent.
    std::string attribute(std::string_view local_name) const {
        for (const auto& [key, held] : parser_.attributeMap()) {
            if (key.localName() == local_name) {
                return held.value;
            }
        }
        return "";
    }

    /// The value of the current cell or string, to its end tag: its runs joined, without formula or
    /// phonetics.
    std::string value_text() {
        const std::string outer = name();
        std::string text;
        while (next_element(outer)) {
            if (name() == "rPh") {
                skip_element();
            } else if (name() == "t" || name() == "v") {
                while (next_event() == XMLStreamParser::EV_CHARACTERS && text.size() < longest_cell) {
                    text += parser_.value();
                }
            }
        }
        return text;
    }

    double progress() const {
        return std::min(1.0, static_cast<double>(consumed_) / static_cast<double>(size_));
    }

private:
    static constexpr std::size_t longest_cell = 32767;

    XMLStreamParser::EventType next_event() {
        const auto event = is_at_end_ ? XMLStreamParser::EV_EOF : parser_.next();
        is_at_end_ = event == XMLStreamParser::EV_EOF;
        if (event == XMLStreamParser::EV_START_ELEMENT) {
            parser_.attributeMap();  // the parser fails on attributes that nobody has asked for
        }
        return event;
    }

    /// Moves to the end tag of the current element, however deep its content goes.
    void skip_element() {
        for (std::size_t depth = 1; depth > 0 && !is_at_end_;) {
            const auto event = next_event();
            depth += event == XMLStreamParser::EV_START_ELEMENT ? 1 : 0;
            depth -= event == XMLStreamParser::EV_END_ELEMENT ? 1 : 0;
        }
    }

    int_type underflow() override {
        unpacked_.read(block_.data(), static_cast<std::streamsize>(block_.size()));
        const auto count = static_cast<std::size_t>(unpacked_.gcount());
        consumed_ += count;
        if (consumed_ > largest_ || unpacked_.bad()) {
            throw std::ios::failure("unpacking");
        }
        setg(block_.data(), block_.data(), block_.data() + count);
        return count == 0 ? traits_type::eof() : traits_type::to_int_type(block_.front());
    }

    Poco::Zip::ZipInputStream unpacked_;
    std::array<char, 16384> block_{};
    std::uint64_t consumed_ = 0;
    std::uint64_t size_;
    std::uint64_t largest_;
    bool is_at_end_ = false;
    std::istream stream_{this};
    XMLStreamParser parser_;
};

/// What a number format changes about the meaning of a cell.
struct Style {
    bool is_date = false;
    /// A format such as 00000 keeps a ZIP code's leading zero.
    std::size_t least_digits = 0;
};

Style style_of(std::int64_t format_id, std::string_view code) {
    if (code.empty()) {
        return {.is_date = (format_id >= 14 && format_id <= 22) || (format_id >= 45 && format_id <= 47)};
    }
    if (code.find_first_not_of('0') == std::string_view::npos) {
        return {.least_digits = std::min<std::size_t>(code.size(), 20)};
    }
    const std::string lower = to_lower(code);
    const auto holds = [&](std::string_view part) { return lower.find(part) != std::string::npos; };
    return {.is_date = holds("yy") || holds("mmm") || holds("h:mm") || holds("m/d") || holds("d/m")};
}

class Workbook {
public:
    explicit Workbook(const Input& input) : input_(input), archive_(input.rewound()) {
        read_sheets();
        read_strings();
        read_styles();
    }

    /// The name and path of each sheet that is not hidden.
    const std::vector<std::pair<std::string, std::string>>& sheets() const { return sheets_; }

    /// Null if the archive has no such file.
    std::unique_ptr<Part> open(const std::string& path, std::uint64_t largest = largest_held_part) const {
        const auto entry = archive_.findHeader(path);
        return entry == archive_.headerEnd() ? nullptr
                                             : std::make_unique<Part>(input_, entry->second, largest);
    }

    std::string shared_string(std::string_view index_text) const {
        const auto index = static_cast<std::size_t>(parse_integer(index_text).value_or(-1));
        if (index >= string_starts_.size() - 1) {
            throw BadInput("the workbook is damaged: a cell refers to a text that it does not hold");
        }
        return strings_.substr(string_starts_[index], string_starts_[index + 1] - string_starts_[index]);
    }

    std::string number_text(double number, std::string_view style_index) const {
        const auto index = static_cast<std::size_t>(parse_integer(style_index).value_or(0));
        const Style style = index < styles_.size() ? styles_[index] : Style();
        constexpr double last_day = 2958465;
        if (style.is_date && number >= 0 && number <= last_day) {
            return format_time(Time(Duration(std::llround((number - unix_epoch_day_) * 86'400'000))));
        }
        // Excel keeps 15 significant digits; more would show the binary fraction's error.
        const bool is_whole = number == std::trunc(number) && std::abs(number) < 1e15;
        return is_whole ? fmt::format("{:0>{}}", std::llround(number), style.least_digits)
                        : fmt::format("{:.15G}", number);
    }

private:
    void read_sheets() {
        std::map<std::string, std::string> paths;
        for (const auto part = open("xl/_rels/workbook.xml.rels"); part && part->next_element();) {
            const std::string target = part->attribute("Target");
            paths[part->attribute("Id")] = target.starts_with('/') ? target.substr(1) : "xl/" + target;
        }
        for (const auto part = open("xl/workbook.xml"); part && part->next_element();) {
            if (part->name() == "sheet" && !to_lower(part->attribute("state")).ends_with("hidden")) {
                sheets_.emplace_back(part->attribute("name"), paths[part->attribute("id")]);
            } else if (const std::string flag = part->attribute("date1904"); flag == "1" || flag == "true") {
                unix_epoch_day_ = 24107;
            }
        }
        if (sheets_.empty()) {
            throw BadInput(
                "the file is a zip archive but no xlsx workbook: unpack it, or save it as xlsx or CSV");
        }
    }

    void read_strings() {
        for (const auto part = open("xl/sharedStrings.xml"); part && part->next_element();) {
            if (part->name() == "si") {
                strings_ += part->value_text();
                string_starts_.push_back(static_cast<std::uint32_t>(strings_.size()));
            }
        }
    }

    void read_styles() {
        std::map<std::string, std::string> codes;
        for (const auto part = open("xl/styles.xml"); part && part->next_element("cellXfs");) {
            const std::string id = part->attribute("numFmtId");
            if (part->name() == "numFmt") {
                codes[id] = part->attribute("formatCode");
            } else if (part->name() == "cellXfs") {
                styles_.clear();  // those so far were named styles, which cells do not refer to
            } else if (part->name() == "xf") {
                styles_.push_back(style_of(parse_integer(id).value_or(0), codes[id]));
            }
        }
    }

    const Input& input_;
    Poco::Zip::ZipArchive archive_;
    std::vector<std::pair<std::string, std::string>> sheets_;
    std::string strings_;
    std::vector<std::uint32_t> string_starts_{0};
    std::vector<Style> styles_;
    double unix_epoch_day_ = 25569;
};

/// "AB12" is in column 27, counting from 0.
std::size_t column_of(std::string_view reference, std::size_t fallback) {
    std::size_t column = 0;
    for (const char letter : reference.substr(0, 3)) {
        if (letter >= 'A' && letter <= 'Z') {
            column = column * 26 + static_cast<std::size_t>(letter - 'A') + 1;
        }
    }
    return column == 0 ? fallback : column - 1;
}

class SheetSource : public Source {
public:
    SheetSource(std::shared_ptr<const Workbook> workbook, const std::string& path)
        : workbook_(std::move(workbook)), part_(workbook_->open(path, largest_sheet)) {}

    bool next(Row& row) override {
        return guarded([&] {
            while (part_ && part_->next_element()) {
                if (part_->name() == "row") {
                    read_row(row);
                    return true;
                }
            }
            return false;
        });
    }

    double progress() const override { return part_ ? part_->progress() : 1; }

private:
    void read_row(Row& row) {
        // Only ever upwards, because the header is found again by its number.
        constexpr std::int64_t highest = std::numeric_limits<std::int32_t>::max();
        const std::int64_t stated = parse_integer(part_->attribute("r")).value_or(0);
        number_ = stated > number_ && stated <= highest ? stated : number_ + 1;
        row = {.number = static_cast<std::size_t>(number_)};
        while (part_->next_element("row")) {
            if (part_->name() == "c") {
                read_cell(row);
            }
        }
    }

    void read_cell(Row& row) {
        const std::size_t column = column_of(part_->attribute("r"), row.cells.size());
        const std::string type = part_->attribute("t");
        const std::string style = part_->attribute("s");
        std::string text = part_->value_text();
        if (column >= most_columns) {
            return;
        }
        if (type == "s" && !text.empty()) {
            text = workbook_->shared_string(text);
        } else if (type == "b") {
            text = text == "1" ? "TRUE" : "FALSE";
        } else if (const auto number = parse_number(text); number && (type.empty() || type == "n")) {
            text = workbook_->number_text(*number, style);
            row.numeric_columns.push_back(column);
        }
        // A carriage return within a cell is kept in this form (clause 22.9.2.19).
        for (auto at = text.find("_x000D_"); at != std::string::npos; at = text.find("_x000D_", at)) {
            text.replace(at, 7, " ");
        }
        row.cells.resize(std::max(row.cells.size(), column + 1));
        row.cells[column] = std::move(text);
    }

    std::shared_ptr<const Workbook> workbook_;
    std::unique_ptr<Part> part_;
    std::int64_t number_ = 0;
};

}  // namespace

std::vector<Reading> xlsx_readings(const Input& input) {
    const auto workbook = guarded([&] { return std::make_shared<const Workbook>(input); });
    std::vector<Reading> readings;
    for (const auto& sheet : workbook->sheets()) {
        readings.push_back({sheet.first, [workbook, path = sheet.second] {
                                return guarded([&] { return std::make_unique<SheetSource>(workbook, path); });
                            }});
    }
    return readings;
}

}  // namespace haligate::tabular
