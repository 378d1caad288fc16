#include <map>

#include <fmt/core.h>

#include "app/commands/commands.hpp"
#include "app/commands/import.hpp"
#include "app/open_neam.hpp"
#include "nead/neam/upload.hpp"

namespace haligate::app {
namespace {

using Status = nead::Result::Status;

class PointImporter final : public Importer {
public:
    explicit PointImporter(const ImportContext& context)
        : neam_(
              open_neam(store::open_nead(context.home), context.config, context.home, context.mapping_files)),
          upload_(*neam_, address::ColumnNames(context.mapping_files), context.columns,
                  {nead::User::command_line(), context.arguments.text("--owner"), context.is_dry_run}) {}

    void take(const tabular::Row& row) override { upload_.take(row); }

    std::vector<LateRefusal> commit() override {
        std::vector<LateRefusal> refusals;
        for (const auto& [row_number, column, result] : upload_.commit()) {
            ++counts_[result.status];
            if (!result.is_ok()) {
                refusals.push_back({row_number, column, nead::cause_of(result)});
            }
        }
        return refusals;
    }

    std::string finish() override {
        return fmt::format("{} new, {} changed, {} unchanged", counts_[Status::added],
                           counts_[Status::modified], counts_[Status::unchanged]);
    }

private:
    std::shared_ptr<nead::Neam> neam_;
    nead::Upload upload_;
    std::map<Status, std::size_t> counts_;
};

bool is_point_column(std::string_view key) {
    static const address::ColumnNames names;
    return nead::is_point_column(names, key);
}

}  // namespace

Command import_points_command() {
    return import_command(
        {.name = "points",
         .help = "Provision Wi-Fi access points and Bluetooth beacons; import their addresses first",
         .options = {{"--owner", "NAME", "Whose they are; by default the Owner column, or else DEFAULT"}},
         .knows_column = is_point_column,
         .open = [](const ImportContext& context) { return std::make_unique<PointImporter>(context); },
         // Each commit rewrites most of a large NEAD's index, so the fewer the better.
         .batch_rows = 160'000});
}

}  // namespace haligate::app
