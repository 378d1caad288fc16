#pragma once

#include <cstdint>
#include <functional>
#include <istream>
#include <memory>
#include <string>
#include <vector>

#include "tabular/row.hpp"

/// What Reader is built from.
namespace haligate::tabular {

/// A file's bytes, which can be read more than once.
struct Input {
    std::unique_ptr<std::istream> stream;
    std::uint64_t size = 0;

    std::istream& rewound() const;
};

/// An input as text without its byte-order mark. UTF-16 and UTF-32 become UTF-8; other bytes pass as they
/// are.
class TextStream {
public:
    explicit TextStream(const Input& input);
    ~TextStream();

    /// Empty at the end. It lasts until the next call.
    std::string_view next_block();
    double progress() const;

private:
    struct State;
    std::unique_ptr<State> state_;
};

/// Every row of one format, titles and header included, with its cells as they stand in the file.
class Source {
public:
    virtual ~Source() = default;

    virtual bool next(Row& row) = 0;
    virtual double progress() const = 0;
};

/// One way to read a file: with a certain separator, or as one of its sheets.
struct Reading {
    /// Empty unless it is a sheet.
    std::string sheet;
    /// Starts from the top. Only the source that was opened last may be read.
    std::function<std::unique_ptr<Source>()> open;
};

inline constexpr std::size_t most_columns = 1000;
inline constexpr std::size_t longest_row = 1 << 20;

std::vector<Reading> csv_readings(const Input& input);
std::vector<Reading> xlsx_readings(const Input& input);
std::vector<Reading> geojson_readings(const Input& input, bool with_geometry);

}  // namespace haligate::tabular
