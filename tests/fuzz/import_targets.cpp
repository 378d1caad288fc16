#include <algorithm>
#include <array>
#include <map>
#include <sstream>

#include <Poco/Zip/Compress.h>

#include "address/columns.hpp"
#include "address/point_index.hpp"
#include "address/point_validator.hpp"
#include "address/request.hpp"
#include "fuzz/targets.hpp"
#include "haligate/base/text.hpp"
#include "haligate/base/unicode.hpp"
#include "kit/invariants.hpp"
#include "routing/areas.hpp"
#include "tabular/csv_writer.hpp"
#include "tabular/reader.hpp"

namespace haligate::fuzz {
namespace {

using namespace address;
using kit::require;

const Vocabulary& vocabulary() {
    static const Vocabulary words;
    return words;
}

/// A few address points in memory, which is many times faster than a database.
class Town final : public PointReader, public PointWriter {
public:
    Town() {
        PointIndexer indexer(*this, vocabulary());
        for (const char* line : {"12 Main St", "12A Main St", "Town Hall, 16 Main St", "40 Main Ave",
                                 "7 N 5th Ave", "9 S 5th Ave", "194-03 Harbor Blvd", "357 1/2 E 500 N",
                                 "1 Avenue of the Arts", "4 County Road 5"}) {
            indexer.add(to_cldxf({.line = std::string(line) + ", Elmford, MA 01234"}, vocabulary()),
                        {42, -71});
        }
    }

    void with_snapshot(const std::function<void(bool)>& read) override { read(false); }
    bool is_empty() override { return false; }
    bool has_town(const std::string& /*state*/, const std::string& key) override { return key == "ELMFORD"; }
    std::vector<StoredStreet> streets(const std::string& key) override { return listed(streets_, key); }
    std::vector<std::string> names(const std::string& variant) override { return listed(names_, variant); }
    std::vector<Landmark> landmarks(const std::string& key) override { return listed(landmarks_, key); }

    std::optional<AddressPoint> point(StreetId street, const std::string& number,
                                      const std::string& /*part*/) override {
        const auto found = std::ranges::find(points_[street], number, &AddressPoint::number);
        return found == points_[street].end() ? std::nullopt : std::optional(*found);
    }

    std::vector<AddressPoint> neighbours(StreetId street, const std::string& /*number*/,
                                         int /*count*/) override {
        return points_[street];
    }

    StreetId put_street(const CivicAddress& civic, const StreetIndex& index) override {
        latest_ = {latest_.id + 1, civic};
        for (const std::string& key : index.keys) {
            streets_[key].push_back(latest_);
        }
        for (const std::string& variant : index.variants) {
            names_[variant].push_back(index.name);
        }
        return latest_.id;
    }

    void put_point(StreetId street, const AddressPoint& point, const std::string& /*part*/) override {
        points_[street].push_back(point);
    }

    void put_landmark(const std::string& key, const std::string& name, StreetId /*street*/,
                      const std::string& number) override {
        landmarks_[key].push_back({name, latest_, number});
    }

    std::int64_t remove_older() override { return 0; }
    void commit() override {}

private:
    template <typename Item>
    using Index = std::map<std::string, std::vector<Item>>;

    template <typename Item>
    static std::vector<Item> listed(const Index<Item>& index, const std::string& key) {
        return index.contains(key) ? index.at(key) : std::vector<Item>();
    }

    StoredStreet latest_;
    Index<StoredStreet> streets_;
    Index<std::string> names_;
    Index<Landmark> landmarks_;
    std::map<StreetId, std::vector<AddressPoint>> points_;
};

/// A line such as "RD:Main" is a field. Any other is the address on one line.
void fuzz_address(std::string_view input) {
    static const std::unique_ptr<Validator> validator = make_point_validator(std::make_unique<Town>());
    TypedAddress typed;
    for (const std::string_view line : split(input, "\n")) {
        const std::size_t colon = line.find(':');
        if (const std::optional<CivicField> field = civic_field(line.substr(0, colon))) {
            typed.fields.add(*field, line.substr(colon + 1));
        } else {
            typed.line = clean_text(line);
        }
    }
    unless_refused<BadInput>([&] { return to_cldxf(typed, vocabulary(), input.size() % 2 == 0); });
    const Validation result = validator->validate(typed);
    if (result.is_valid()) {
        require(result.geocode && result.civic.get(CivicField::A3) == "Elmford",
                "a valid address is the authority's");
        check_location({.civic = result.civic});
    } else {
        require(!result.invalid_fields.empty() && !result.reason.empty(), "a refusal names its cause");
    }
}

/// CSV, GeoJSON or a whole workbook.
void fuzz_table(std::string_view input) {
    static const ColumnNames names;
    const auto knows = [](std::string_view key) { return names.find(key).has_value(); };
    auto reader =
        unless_refused<BadInput>([&] { return tabular::Reader::of_bytes(std::string(input), knows); });
    if (!reader) {
        return;
    }
    const Columns columns(names, reader->columns().names);
    for (tabular::Row row; unless_refused<BadInput>([&] { return reader->next(row); }).value_or(false);) {
        require(row.cells.size() == reader->columns().names.size(), "a row has a cell for each column");
        require(std::ranges::all_of(row.cells, is_utf8), "cells are UTF-8");
        require(!tabular::csv_line(row.cells).starts_with('='), "a refused row holds no formula");
        columns.read([&](std::size_t column) { return row.cell(column); });
    }
}

/// A workbook's XML parts with form feeds between them, because no mutation of the archive gets past its
/// checksums.
void fuzz_workbook(std::string_view input) {
    constexpr std::array paths{"xl/s.xml", "xl/sharedStrings.xml", "xl/styles.xml", "xl/workbook.xml",
                               "xl/_rels/workbook.xml.rels"};
    const std::vector<std::string_view> parts = split(input, "\f");
    std::ostringstream archive;
    Poco::Zip::Compress zip(archive, true);
    for (std::size_t i = 0; i < std::min(parts.size(), paths.size()); ++i) {
        std::istringstream part{std::string(parts[i])};
        zip.addFile(part, Poco::DateTime(2026, 1, 15), paths.at(i), Poco::Zip::ZipCommon::CM_STORE);
    }
    zip.close();
    fuzz_table(archive.str());
}

void fuzz_boundary(std::string_view input) {
    std::vector<std::string> repairs;
    const auto area = unless_refused<BadInput>([&] { return routing::read_area(input, repairs); });
    require(!area || !area->empty(), "an area that is not refused has a shape");
}

}  // namespace

std::vector<Target> import_targets() {
    return {{"address", fuzz_address},
            {"table", fuzz_table},
            {"workbook", fuzz_workbook},
            {"boundary", fuzz_boundary}};
}

}  // namespace haligate::fuzz
