#include <fmt/core.h>

#include "address/columns.hpp"
#include "address/point_index.hpp"
#include "address/request.hpp"
#include "app/commands/commands.hpp"
#include "app/commands/import.hpp"
#include "haligate/base/text.hpp"
#include "store/addresses.hpp"
#include "tabular/cells.hpp"

namespace haligate::app {
namespace {

using Kind = address::ColumnNames::Meaning::Kind;

class AddressImporter : public Importer {
public:
    explicit AddressImporter(const ImportContext& context)
        : vocabulary_(context.mapping_files),
          columns_(address::ColumnNames(context.mapping_files), context.columns.names),
          latitude_(columns_.column_of(Kind::latitude)),
          longitude_(columns_.column_of(Kind::longitude)) {
        if (!columns_.has_address()) {
            throw BadInput("the file has no column for the street, such as St_Name, RD, Street or Address");
        }
        if (!latitude_ || !longitude_) {
            throw BadInput("the file needs Latitude and Longitude columns, in degrees of WGS 84");
        }
        if (!context.is_dry_run) {
            writer_ = store::open_address_writer(context.home);
            indexer_.emplace(*writer_, vocabulary_);
        }
    }

    void take(const tabular::Row& row) override {
        const address::TypedAddress typed =
            columns_.read([&](std::size_t column) { return row.cell(column); });
        const CivicAddress civic = address::to_cldxf(typed, vocabulary_, columns_.splits_street());
        if (const std::optional<address::Defect> defect = address::find_defect(civic)) {
            throw tabular::BadCell(columns_.column_of(defect->field), defect->cause);
        }
        const LatLon position{degrees(row, latitude_, "latitude", 90),
                              degrees(row, longitude_, "longitude", 180)};
        if (position == LatLon()) {
            throw tabular::BadCell(latitude_, "0, 0 stands for a missing position");
        }
        // There lies only Antarctica, and there eastern North America lands if its columns are swapped.
        if (position.lat < -60) {
            throw tabular::BadCell(latitude_, "this is in Antarctica; are latitude and longitude swapped?");
        }
        if (indexer_) {
            indexer_->add(civic, position);
        }
    }

    std::vector<LateRefusal> commit() override {
        if (writer_) {
            writer_->commit();
        }
        return {};
    }

    std::string finish(bool replaces) override {
        if (!writer_ || !replaces) {
            return "";
        }
        const std::int64_t removed = writer_->remove_older();
        writer_->commit();
        return fmt::format("{} older removed", removed);
    }

private:
    static double degrees(const tabular::Row& row, std::optional<std::size_t> column, std::string_view name,
                          double limit) {
        const std::string_view cell = row.cell(column);
        if (cell.empty()) {
            throw tabular::BadCell(column, fmt::format("the {} is missing", name));
        }
        const std::optional<double> value = tabular::parse_decimal(cell);
        if (!value || std::abs(*value) > limit) {
            throw tabular::BadCell(column, fmt::format("{} is not a {} in decimal degrees, from -{} to {}",
                                                       quote(cell), name, limit, limit));
        }
        return *value;
    }

    address::Vocabulary vocabulary_;
    address::Columns columns_;
    std::optional<std::size_t> latitude_;
    std::optional<std::size_t> longitude_;
    /// Absent in a dry run.
    std::unique_ptr<address::PointWriter> writer_;
    std::optional<address::PointIndexer> indexer_;
};

bool is_address_column(std::string_view key) {
    static const address::ColumnNames names;
    return names.find(key).has_value();
}

std::unique_ptr<Importer> open_importer(const ImportContext& context) {
    return std::make_unique<AddressImporter>(context);
}

}  // namespace

Command import_addresses_command() {
    return import_command(
        {.name = "addresses",
         .help = "Load the addressing authority's address points, which addresses are validated against",
         .knows_column = is_address_column,
         .open = open_importer,
         .replaced = "every address point",
         // An authority's file is seldom free of faults, and no answer to a PSAP rests on these points.
         .replaces_despite_refusals = true});
}

}  // namespace haligate::app
