#include "app/reloader.hpp"

#include <algorithm>

#include "base/embedded.hpp"
#include "haligate/base/error.hpp"
#include "settings/blame.hpp"

namespace haligate::embedded {
std::span<const EmbeddedFile> mapping_files();
}

namespace haligate::app {
namespace {

using Values = std::map<std::string, std::string>;

/// These shape the validator and what it has stored, which are built once.
constexpr std::string_view fixed_tables = "mappings/address-";

mapping::Files read_mapping_files(const settings::Table& config) {
    const std::string folder = config.path("mappings");
    return settings::blaming(config, "mappings",
                             [&] { return folder.empty() ? mapping::Files() : mapping::Files(folder); });
}

Values texts_of(const mapping::Files& files) {
    Values texts;
    for (const EmbeddedFile& file : embedded::mapping_files()) {
        texts["mappings/" + std::string(file.name)] = files.read(file.name).text;
    }
    return texts;
}

bool lies_in(std::string_view name, const std::string& section) {
    return name == section || name.starts_with(section + '.');
}

Values within(Values values, const std::string& section) {
    std::erase_if(values, [&](const auto& value) { return !lies_in(value.first, section); });
    return values;
}

/// The names of what was added, removed or changed.
std::set<std::string> differences(const Values& before, const Values& after) {
    std::vector<std::pair<std::string, std::string>> differing;
    std::set_symmetric_difference(before.begin(), before.end(), after.begin(), after.end(),
                                  std::back_inserter(differing));
    std::set<std::string> names;
    for (const auto& value : differing) {
        names.insert(value.first);
    }
    return names;
}

}  // namespace

Reloader::Reloader(const settings::Table& started)
    : files_(read_mapping_files(started)),
      methods_(mapping::Methods(*files_)),
      started_(started.values()),
      started_tables_(texts_of(*files_)),
      tables_(started_tables_) {}

void Reloader::add(std::string section, Prepare prepare) {
    Values in_force = within(started_, section);
    parts_.push_back({std::move(section), std::move(prepare), std::move(in_force)});
}

std::vector<std::string> Reloader::reload(const settings::Table& table) {
    const Values values = table.values();
    const auto files = std::make_shared<mapping::Files>(read_mapping_files(table));
    const auto methods = std::make_shared<mapping::Methods>(*files);
    const Values tables = texts_of(*files);
    const bool has_new_tables = tables != tables_;
    const Configuration next{table, has_new_tables ? *files : *files_, has_new_tables ? *methods : *methods_};

    std::vector<std::pair<Part*, Task>> changes;
    std::set<std::string> fixed = fixed_;
    for (Part& part : parts_) {
        const Values wanted = within(values, part.section);
        try {
            Task change = part.prepare(next);
            if (part.section.empty() || has_new_tables || wanted != part.in_force) {
                changes.emplace_back(&part, std::move(change));
            }
        } catch (const BadInput&) {
            if (part.section.empty() || !wanted.empty()) {
                throw;
            }
            fixed.insert(part.section);  // the whole face has gone from the file
        }
    }

    if (has_new_tables) {
        files_.replace(files);
        methods_.replace(methods);
        tables_ = tables;
    }
    for (const auto& [part, change] : changes) {
        change();
        part->in_force = within(values, part->section);
    }

    std::vector<std::string> unapplied;
    for (const std::string& name : differences(started_, values)) {
        if (!table.was_sought(name) ||
            std::ranges::any_of(fixed, [&](const std::string& key) { return lies_in(name, key); })) {
            unapplied.push_back(name);
        }
    }
    std::ranges::copy_if(differences(started_tables_, tables), std::back_inserter(unapplied),
                         [](const std::string& name) { return name.starts_with(fixed_tables); });
    return unapplied;
}

}  // namespace haligate::app
