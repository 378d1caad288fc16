#include "store/sqlite_routing.hpp"

#include <array>
#include <filesystem>
#include <thread>

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include "haligate/codec/location_json.hpp"
#include "store/call_document.hpp"
#include "store/sqlite.hpp"

namespace haligate::store {
namespace {

using routing::Boundary;
using routing::Cell;

constexpr std::array<std::string_view, 1> atlas_migrations{R"(
    CREATE TABLE generation (number INTEGER NOT NULL) STRICT;
    INSERT INTO generation VALUES (0);
    CREATE TABLE boundaries (id INTEGER PRIMARY KEY, uri TEXT NOT NULL, service TEXT NOT NULL, name TEXT NOT NULL,
        esrks TEXT NOT NULL, effective INTEGER NOT NULL, expires INTEGER NOT NULL, wkb BLOB NOT NULL) STRICT;
    CREATE INDEX boundaries_by_uri ON boundaries (uri, service);
    CREATE TABLE cells (id TEXT PRIMARY KEY, document TEXT NOT NULL) STRICT, WITHOUT ROWID)"};

constexpr std::array<std::string_view, 1> ledger_migrations{
    "CREATE TABLE esrks (esrk TEXT PRIMARY KEY, returned INTEGER) STRICT, WITHOUT ROWID"};

constexpr std::array<std::pair<std::string_view, std::optional<double> Cell::*>, 3> cell_numbers{
    {{"radius", &Cell::radius}, {"azimuth", &Cell::azimuth}, {"beam_width", &Cell::beam_width}}};

/// A running gateway holds a lock on this file, and writes in it the generation that it has loaded.
class Receipt {
public:
    explicit Receipt(const std::string& folder)
        : file_(open((folder + "/routing.loaded").c_str(), O_RDWR | O_CREAT | O_CLOEXEC, S_IRUSR | S_IWUSR)) {
    }
    ~Receipt() { close(file_); }
    Receipt(const Receipt&) = delete;
    Receipt& operator=(const Receipt&) = delete;

    /// If it fails, an import merely waits its full time.
    void sign(std::int64_t generation) const {
        flock(file_, LOCK_SH);
        [[maybe_unused]] const ssize_t written = pwrite(file_, &generation, sizeof generation, 0);
    }

    void await(std::int64_t generation) const {
        const auto deadline = std::chrono::steady_clock::now() + std::chrono::seconds(30);
        std::int64_t loaded = 0;
        while (flock(file_, LOCK_EX | LOCK_NB) != 0 && pread(file_, &loaded, sizeof loaded, 0) >= 0 &&
               loaded < generation && std::chrono::steady_clock::now() < deadline) {
            std::this_thread::sleep_for(std::chrono::milliseconds(10));
        }
    }

private:
    int file_;
};

std::int64_t milliseconds(Time time) {
    return time.time_since_epoch().count();
}

std::string write_cell(const Cell& cell) {
    json::Value out = json::Object{{"site", write_place({cell.site_address, cell.site})},
                                   {"associated", write_place(cell.associated)},
                                   {"uri", cell.uri},
                                   {"esrd", cell.esrd},
                                   {"never_waits", cell.never_waits}};
    for (const auto& [name, member] : cell_numbers) {
        if (cell.*member) {
            out.set(name, *(cell.*member));
        }
    }
    return json::write(out);
}

Cell read_cell(std::string_view id, const json::Value& stored) {
    calls::AssociatedLocation site = read_place(stored["site"]);
    Cell cell{.id = std::string(id),
              .site = site.point,
              .site_address = std::move(site.civic),
              .associated = read_place(stored["associated"]),
              .uri = stored["uri"].text(),
              .esrd = stored["esrd"].text(),
              .never_waits = stored["never_waits"].flag().value_or(false)};
    for (const auto& [name, member] : cell_numbers) {
        cell.*member = stored[name].number();
    }
    return cell;
}

std::int64_t generation_of(Database& database) {
    Rows rows = database.query("SELECT number FROM generation");
    return rows.next() ? rows.integer(0) : 0;
}

class SqliteRouting final : public routing::Store {
public:
    explicit SqliteRouting(std::string folder) : folder_(std::move(folder)) {}

    std::int64_t generation() override {
        try {
            return has_atlas() ? generation_of(*atlas_) : 0;
        } catch (const StoreError&) {
            atlas_.reset();  // so that a file put in its place is found
            throw;
        }
    }

    std::vector<Boundary> boundaries() override {
        std::vector<Boundary> all;
        if (has_atlas()) {
            Rows rows = atlas_->query(
                "SELECT uri, name, service, esrks, effective, expires, wkb FROM boundaries ORDER BY id");
            while (rows.next()) {
                all.push_back({std::string(rows.text(0)), std::string(rows.text(1)),
                               std::string(rows.text(2)), routing::read_esrks(rows.text(3)),
                               Time(Duration(rows.integer(4))), Time(Duration(rows.integer(5))),
                               std::string(rows.text(6))});
            }
        }
        return all;
    }

    std::vector<Cell> cells() override {
        std::vector<Cell> all;
        if (has_atlas()) {
            for (Rows rows = atlas_->query("SELECT id, document FROM cells"); rows.next();) {
                all.push_back(read_cell(rows.text(0), json::parse(rows.text(1))));
            }
        }
        return all;
    }

    void acknowledge(std::int64_t generation) override {
        (receipt_ ? *receipt_ : receipt_.emplace(folder_)).sign(generation);
    }

    routing::EsrkLedger ledger() override {
        routing::EsrkLedger ledger;
        if (std::filesystem::exists(folder_ + "/esrks.db")) {
            for (Rows rows = ledger_file().query("SELECT esrk, returned FROM esrks"); rows.next();) {
                ledger.emplace(rows.text(0), rows.is_null(1)
                                                 ? std::nullopt
                                                 : std::optional(Time(Duration(rows.integer(1)))));
            }
        }
        return ledger;
    }

    void amend_ledger(const routing::EsrkLedger& changes) override {
        Transaction transaction(ledger_file());
        for (const auto& [esrk, returned] : changes) {
            ledger_->run("INSERT OR REPLACE INTO esrks VALUES (?, ?)", esrk,
                         returned ? std::optional(milliseconds(*returned)) : std::nullopt);
        }
        transaction.commit();
    }

private:
    bool has_atlas() {
        if (!std::filesystem::exists(folder_ + "/routing.db")) {
            atlas_.reset();
        } else if (!atlas_) {
            atlas_.emplace(folder_ + "/routing.db", atlas_migrations);
        }
        return atlas_.has_value();
    }

    Database& ledger_file() {
        return ledger_ ? *ledger_ : ledger_.emplace(folder_ + "/esrks.db", ledger_migrations);
    }

    std::string folder_;
    std::optional<Database> atlas_;
    std::optional<Database> ledger_;
    std::optional<Receipt> receipt_;
};

void publish(const std::string& folder, const std::function<void(Database&)>& change) {
    Database database(folder + "/routing.db", atlas_migrations);
    Transaction transaction(database);
    change(database);
    database.run("UPDATE generation SET number = number + 1");
    const std::int64_t generation = generation_of(database);
    transaction.commit();
    Receipt(folder).await(generation);
}

}  // namespace

std::unique_ptr<routing::Store> open_sqlite_routing(const std::string& data_folder) {
    return std::make_unique<SqliteRouting>(data_folder);
}

void save_boundaries(const std::string& data_folder, const std::vector<Boundary>& boundaries,
                     bool replaces_all) {
    publish(data_folder, [&](Database& database) {
        if (replaces_all) {
            database.run("DELETE FROM boundaries");
        }
        for (const Boundary& area : boundaries) {
            database.run("DELETE FROM boundaries WHERE uri = ? AND service = ?", area.uri, area.service);
        }
        for (const Boundary& area : boundaries) {
            database.run("INSERT INTO boundaries VALUES (NULL, ?, ?, ?, ?, ?, ?, CAST(? AS BLOB))", area.uri,
                         area.service, area.name, routing::write_esrks(area.esrks),
                         milliseconds(area.effective), milliseconds(area.expires), area.wkb);
        }
    });
}

void save_cells(const std::string& data_folder, const std::vector<Cell>& cells, bool replaces_all) {
    publish(data_folder, [&](Database& database) {
        if (replaces_all) {
            database.run("DELETE FROM cells");
        }
        for (const Cell& cell : cells) {
            database.run("INSERT OR REPLACE INTO cells VALUES (?, ?)", cell.id, write_cell(cell));
        }
    });
}

}  // namespace haligate::store
