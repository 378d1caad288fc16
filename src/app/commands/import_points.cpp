#include <algorithm>
#include <map>
#include <set>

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
                  {nead::User::command_line(), context.arguments.text("--owner"), context.is_dry_run}),
          is_dry_run_(context.is_dry_run),
          may_replace_(context.arguments.has("--replace")) {}

    void take(const tabular::Row& row) override {
        if (const nead::Record* point = upload_.take(row); point != nullptr && may_replace_) {
            owners_.insert(point->owner);
            named_.push_back(point->submitted.mac);
        }
    }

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

    std::string finish(bool replaces) override {
        return fmt::format("{} new, {} changed, {} unchanged{}", counts_[Status::added],
                           counts_[Status::modified], counts_[Status::unchanged],
                           replaces ? fmt::format(", {} older removed", remove_unnamed()) : "");
    }

private:
    std::size_t remove_unnamed() {
        std::ranges::sort(named_);
        std::size_t unnamed = 0;
        for (const std::string& owner : owners_) {
            neam_->remove_all(nead::User::command_line(), owner, [&](Mac mac) {
                const bool is_named = std::ranges::binary_search(named_, mac);
                unnamed += is_named ? 0 : 1;
                return is_named || is_dry_run_;
            });
        }
        return unnamed;
    }

    std::shared_ptr<nead::Neam> neam_;
    nead::Upload upload_;
    bool is_dry_run_;
    bool may_replace_;
    std::map<Status, std::size_t> counts_;
    // These two are kept only for --replace.
    std::set<std::string> owners_;
    std::vector<Mac> named_;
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
         .replaced = "every point of the same owners",
         // Each commit rewrites most of a large NEAD's index, so the fewer the better.
         .batch_rows = 160'000});
}

}  // namespace haligate::app
