#pragma once

#include <functional>
#include <memory>
#include <string>
#include <string_view>

#include "tabular/row.hpp"

namespace haligate::tabular {

/// Whether a heading, given as its column_key(), is one that the caller reads. That is how the header and
/// the separator are told from a title above them.
using KnowsColumn = std::function<bool(std::string_view key)>;

/// Streams the rows of a file as people save them, in bounded memory: CSV in any usual dialect and encoding,
/// xlsx, or GeoJSON points, whose columns are their properties, "longitude" and "latitude". The format is
/// told by the content. Blank rows are skipped. A file that cannot be read throws BadInput with the cause.
class Reader {
public:
    /// "-" is standard input.
    static Reader open(const std::string& path, const KnowsColumn& knows);
    static Reader of_bytes(std::string bytes, const KnowsColumn& knows);

    Reader(Reader&& other) noexcept;
    ~Reader();

    const Columns& columns() const;
    /// False at the end. Passing the same row again saves allocating its cells.
    bool next(Row& row);
    /// How much has been read, from 0 to 1.
    double progress() const;

private:
    struct State;
    explicit Reader(std::unique_ptr<State> state);

    std::unique_ptr<State> state_;
};

}  // namespace haligate::tabular
