#include "tabular/reader.hpp"

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <sstream>

#include <fmt/core.h>
#include <unicode/utf8.h>

#include "base/ascii.hpp"
#include "base/files.hpp"
#include "haligate/base/text.hpp"
#include "haligate/base/unicode.hpp"
#include "tabular/source.hpp"

namespace haligate::tabular {
namespace {

/// How far down the header is looked for.
constexpr std::size_t most_rows_above_header = 100;

/// False if more bytes in a row are not UTF-8 than Western text has: the file is in some other code page, and
/// which one cannot be known.
bool is_western(std::string_view cell) {
    constexpr int most_in_a_row = 3;
    const auto* bytes = reinterpret_cast<const std::uint8_t*>(cell.data());
    int in_a_row = 0;
    for (std::size_t position = 0; position < cell.size();) {
        const std::size_t start = position;
        UChar32 character = 0;
        U8_NEXT(bytes, position, cell.size(), character);  // NOLINT(bugprone-*): ICU's macro
        position = character < 0 ? start + 1 : position;
        in_a_row = character >= 0 && character < 0x80 ? 0 : in_a_row + 1;
        if (character < 0 && in_a_row > most_in_a_row) {
            return false;
        }
    }
    return true;
}

void clean_cell(std::string& cell, std::string& fault) {
    if (!is_clean_ascii(cell)) {
        if (!is_western(cell)) {
            fault = "its text is in neither Unicode nor Windows-1252: save the file as UTF-8";
        }
        cell = clean_text(is_utf8(cell) ? cell : decode_text(cell));
    }
    // The two ways to make a spreadsheet keep digits as text.
    if (cell.size() >= 3 && cell.starts_with("=\"") && cell.ends_with('"')) {
        cell = std::string(trim(std::string_view(cell).substr(2, cell.size() - 3)));
    } else if (cell.starts_with('\'')) {
        cell = std::string(trim(std::string_view(cell).substr(1)));
    }
}

bool is_filled(const std::string& cell) {
    return !cell.empty();
}

bool next_filled_row(Source& source, Row& row) {
    while (source.next(row)) {
        for (std::string& cell : row.cells) {
            clean_cell(cell, row.fault);
        }
        if (!row.fault.empty() || std::ranges::any_of(row.cells, is_filled)) {
            return true;
        }
    }
    return false;
}

struct Header {
    const Reading* reading = nullptr;
    Row row;
    std::ptrdiff_t known = 0;
};

/// The first of the rows near the top with the most known headings.
Header find_header(const Reading& reading, const KnowsColumn& knows) {
    Header best{&reading};
    const std::unique_ptr<Source> source = reading.open();
    Row row;
    for (std::size_t seen = 0; seen < most_rows_above_header && next_filled_row(*source, row); ++seen) {
        std::vector<std::string> keys;
        for (const std::string& cell : row.cells) {
            if (std::string key = column_key(cell);
                !key.empty() && std::ranges::count(keys, key) == 0 && knows(key)) {
                keys.push_back(std::move(key));
            }
        }
        if (seen == 0 || std::ssize(keys) > best.known) {
            best = {&reading, row, std::ssize(keys)};
        }
    }
    return best;
}

Header choose_header(const std::vector<Reading>& readings, const KnowsColumn& knows) {
    std::vector<Header> headers;
    headers.reserve(readings.size());
    for (const Reading& reading : readings) {
        headers.push_back(find_header(reading, knows));
    }
    std::ranges::stable_sort(headers, std::greater(), &Header::known);
    const Header& best = headers.front();
    if (best.row.cells.empty()) {
        throw BadInput("the file is empty");
    }
    if (best.known == 0) {
        throw BadInput(fmt::format("no header row names a column that is known here; the file starts with {}",
                                   quote(join(best.row.cells, ","))));
    }
    if (headers.size() > 1 && headers[1].known == best.known && !best.reading->sheet.empty()) {
        throw BadInput(fmt::format("sheets {} and {} both have such columns: save each as a file of its own",
                                   quote(best.reading->sheet), quote(headers[1].reading->sheet)));
    }
    return best;
}

std::vector<Reading> readings_of(const Input& input, const KnowsColumn& knows) {
    std::string magic(4, '\0');
    input.rewound().read(magic.data(), std::ssize(magic));
    if (magic == "PK\x03\x04") {
        return xlsx_readings(input);
    }
    if (magic == "\xD0\xCF\x11\xE0") {
        throw BadInput("the file is an old or password-protected Excel workbook: save it as xlsx or CSV");
    }
    if (magic.starts_with("\x1F\x8B")) {
        throw BadInput("the file is compressed with gzip: unpack it first");
    }
    // 0x1E starts each feature of a GeoJSON text sequence (RFC 8142).
    TextStream text(input);
    const std::string_view start = text.next_block();
    const std::size_t brace = start.find_first_not_of("[ \t\r\n\x1E");
    return brace != std::string::npos && start[brace] == '{' ? geojson_readings(input, knows(geometry_column))
                                                             : csv_readings(input);
}

Input open_file(const std::string& path) {
    auto file = std::make_unique<std::ifstream>(path, std::ios::binary);
    std::error_code error(file->is_open() ? 0 : errno, std::generic_category());
    const std::uint64_t size = error ? 0 : std::filesystem::file_size(path, error);
    if (error) {
        throw BadInput(fmt::format("cannot read {}: {}", path, error.message()));
    }
    return {std::move(file), size};
}

/// A pipe can be read only once, so it is copied to a file, which lasts as long as it is open.
Input copy_of_pipe(const std::string& path) {
    const TemporaryFolder folder;
    const std::string copy = folder.path() + "/input";
    std::ifstream named_pipe;
    if (path != "-") {
        named_pipe.open(path, std::ios::binary);
    }
    std::istream& pipe = path == "-" ? std::cin : named_pipe;
    std::ofstream out(copy, std::ios::binary);
    for (std::string block(65536, '\0'); pipe && out;) {
        out.write(block.data(), pipe.read(block.data(), std::ssize(block)).gcount());
    }
    if (!pipe.eof() || !out.flush()) {
        throw BadInput(fmt::format("cannot copy {} to {}", path, copy));
    }
    return open_file(copy);
}

}  // namespace

std::string column_key(std::string_view heading) {
    std::string key = to_lower(heading);
    std::erase_if(key, [](char c) { return (c < 'a' || c > 'z') && (c < '0' || c > '9'); });
    return key;
}

std::optional<std::size_t> Columns::find(std::initializer_list<std::string_view> any_of) const {
    for (const std::string_view name : any_of) {
        const auto matches = [key = column_key(name)](const std::string& own) {
            return column_key(own) == key;
        };
        const auto found = std::ranges::find_if(names, matches);
        if (std::ranges::count_if(names, matches) > 1) {
            throw BadInput(fmt::format("two columns are named {}: remove or rename one", quote(*found)));
        }
        if (found != names.end()) {
            return found - names.begin();
        }
    }
    return std::nullopt;
}

struct Reader::State {
    Input input;
    std::unique_ptr<Source> source;
    Columns columns;
    bool is_sheet = false;

    State(Input opened, const KnowsColumn& knows) : input(std::move(opened)) {
        const std::vector<Reading> readings = readings_of(input, knows);
        Header header = choose_header(readings, knows);
        columns.names = std::move(header.row.cells);
        is_sheet = !header.reading->sheet.empty();
        source = header.reading->open();
        for (Row row; source->next(row) && row.number < header.row.number;) {
        }
    }
};

Reader::Reader(std::unique_ptr<State> state) : state_(std::move(state)) {}
Reader::Reader(Reader&& other) noexcept = default;
Reader::~Reader() = default;

Reader Reader::open(const std::string& path, const KnowsColumn& knows) {
    std::error_code unknown;
    const bool is_pipe = path == "-" || std::filesystem::is_other(path, unknown);
    return Reader(std::make_unique<State>(is_pipe ? copy_of_pipe(path) : open_file(path), knows));
}

Reader Reader::of_bytes(std::string bytes, const KnowsColumn& knows) {
    const std::size_t size = bytes.size();
    return Reader(
        std::make_unique<State>(Input{std::make_unique<std::istringstream>(std::move(bytes)), size}, knows));
}

const Columns& Reader::columns() const {
    return state_->columns;
}

bool Reader::next(Row& row) {
    const std::vector<std::string>& names = state_->columns.names;
    while (next_filled_row(*state_->source, row)) {
        const bool has_surplus =
            row.cells.size() > names.size() &&
            std::any_of(row.cells.begin() + std::ssize(names), row.cells.end(), is_filled);
        // In a sheet, a cell beside the table is a note, and has not moved the others.
        if (has_surplus && !state_->is_sheet && row.fault.empty()) {
            row.fault = fmt::format(
                "it has {} cells but the header has {}: a value that holds the separator "
                "needs quotes",
                row.cells.size(), names.size());
            // Nothing is lost from a file of refused rows.
            row.cells[names.size() - 1] =
                join({row.cells.begin() + std::ssize(names) - 1, row.cells.end()}, ",");
        }
        row.cells.resize(names.size());
        // Files that were joined repeat their header.
        if (row.cells != names) {
            return true;
        }
    }
    return false;
}

double Reader::progress() const {
    return state_->source->progress();
}

}  // namespace haligate::tabular
