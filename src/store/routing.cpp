#include "store/routing.hpp"

#include <array>
#include <thread>

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include "haligate/codec/location_json.hpp"
#include "store/call_document.hpp"
#include "store/postgres.hpp"

namespace haligate::store {
namespace {

using routing::Boundary;
using routing::Cell;

constexpr std::array<std::pair<std::string_view, std::optional<double> Cell::*>, 3> cell_numbers{
    {{"radius", &Cell::radius}, {"azimuth", &Cell::azimuth}, {"beam_width", &Cell::beam_width}}};

/// A running gateway holds a lock on this file, and writes in it the generation that it has loaded.
class Receipt {
public:
    explicit Receipt(const std::string& folder, int flags = O_RDWR | O_CREAT)
        : file_(open((folder + "/routing.loaded").c_str(), flags | O_CLOEXEC, S_IRUSR | S_IWUSR)) {}
    ~Receipt() { close(file_); }
    Receipt(const Receipt&) = delete;
    Receipt& operator=(const Receipt&) = delete;

    /// If it fails, an import merely waits its full time.
    void sign(std::int64_t generation) const {
        flock(file_, LOCK_SH);
        [[maybe_unused]] const ssize_t written = pwrite(file_, &generation, sizeof generation, 0);
    }

    /// Nothing if no gateway is running.
    std::optional<std::int64_t> loaded() const {
        std::int64_t generation = 0;
        const bool is_signed =
            flock(file_, LOCK_EX | LOCK_NB) != 0 && pread(file_, &generation, sizeof generation, 0) >= 0;
        return is_signed ? std::optional(generation) : std::nullopt;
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
    if (cell.morphology) {
        out.set("morphology", name_of(*cell.morphology));
    }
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
              .never_waits = stored["never_waits"].flag().value_or(false),
              .morphology = parse_morphology(stored["morphology"].text())};
    for (const auto& [name, member] : cell_numbers) {
        cell.*member = stored[name].number();
    }
    return cell;
}

std::int64_t generation_of(Database& database) {
    Rows rows = database.query("SELECT number FROM generation");
    return rows.next() ? rows.integer(0) : 0;
}

class Routing final : public routing::Store {
public:
    explicit Routing(Home home) : home_(std::move(home)) {}

    std::int64_t generation() override {
        try {
            if (!has_atlas()) {
                return 0;
            }
            if (home_.is_shared() && acknowledged_ && atlas_->connect() != signed_connection_) {
                acknowledge(*acknowledged_);
            }
            return generation_of(*atlas_);
        } catch (const StoreError&) {
            atlas_.reset();  // so that a file put in its place is found
            signed_connection_ = 0;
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
            for (Rows rows = atlas_->query("SELECT id, document FROM cells ORDER BY id"); rows.next();) {
                all.push_back(read_cell(rows.text(0), json::parse(rows.text(1))));
            }
        }
        return all;
    }

    void acknowledge(std::int64_t generation) override {
        acknowledged_ = generation;
        if (!home_.is_shared()) {
            (receipt_ ? *receipt_ : receipt_.emplace(home_.folder())).sign(generation);
        } else if (has_atlas()) {
            // The lock goes with the connection, so an import never waits for a node that has gone.
            const std::uint64_t connection = atlas_->connect();
            atlas_->run("SELECT pg_advisory_lock_shared(?, ?)", locks::routing, generation);
            if (connection == signed_connection_) {
                atlas_->run("SELECT pg_advisory_unlock_shared(?, ?)", locks::routing, signed_generation_);
            }
            signed_connection_ = connection;
            signed_generation_ = generation;
        }
    }

    routing::EsrkLedger ledger() override {
        routing::EsrkLedger ledger;
        if (home_.may_hold(schemas::esrks)) {
            with_ledger([&](Database& stored) {
                for (Rows rows = stored.query("SELECT esrk, returned FROM esrks"); rows.next();) {
                    ledger.emplace(rows.text(0), rows.is_null(1)
                                                     ? std::nullopt
                                                     : std::optional(Time(Duration(rows.integer(1)))));
                }
            });
        }
        return ledger;
    }

    void amend_ledger(const routing::EsrkLedger& changes) override {
        with_ledger([&](Database& stored) {
            Transaction transaction(stored);
            for (const auto& [esrk, returned] : changes) {
                stored.defer(
                    "INSERT INTO esrks VALUES (?1, ?2) ON CONFLICT (esrk) DO UPDATE SET returned = ?2", esrk,
                    returned ? std::optional(milliseconds(*returned)) : std::nullopt);
            }
            transaction.commit();
        });
    }

private:
    bool has_atlas() {
        if (!home_.may_hold(schemas::routing)) {
            atlas_.reset();
        } else if (!atlas_) {
            atlas_ = home_.open(schemas::routing);
        }
        return atlas_.has_value();
    }

    void with_ledger(const std::function<void(Database&)>& work) {
        try {
            work(ledger_ ? *ledger_ : ledger_.emplace(home_.open(schemas::esrks)));
        } catch (const StoreError&) {
            ledger_.reset();  // so that a file put in its place is found
            throw;
        }
    }

    Home home_;
    std::optional<Database> atlas_;
    std::optional<Database> ledger_;
    std::optional<Receipt> receipt_;
    std::optional<std::int64_t> acknowledged_;
    std::uint64_t signed_connection_ = 0;
    std::int64_t signed_generation_ = 0;
};

void publish(const Home& home, const std::function<void(Database&)>& change) {
    Database database = home.open(schemas::routing, {.patience = long_patience});
    Transaction transaction(database, Transaction::alone);
    change(database);
    database.run("UPDATE generation SET number = number + 1");
    transaction.commit();
    await_routing(home);
}

}  // namespace

std::unique_ptr<routing::Store> open_routing(const Home& home) {
    return std::make_unique<Routing>(home);
}

void save_boundaries(const Home& home, const std::vector<Boundary>& boundaries, bool replaces_all) {
    publish(home, [&](Database& database) {
        if (replaces_all) {
            database.run("DELETE FROM boundaries");
        }
        for (const Boundary& area : boundaries) {
            database.defer("DELETE FROM boundaries WHERE uri = ? AND service = ?", area.uri, area.service);
        }
        for (const Boundary& area : boundaries) {
            database.defer(
                "INSERT INTO boundaries VALUES ((SELECT coalesce(max(id), 0) + 1 FROM boundaries), ?, ?, ?, "
                "?, ?, ?, ?)",
                area.uri, area.service, area.name, routing::write_esrks(area.esrks),
                milliseconds(area.effective), milliseconds(area.expires), Blob{area.wkb});
        }
    });
}

void save_cells(const Home& home, const std::vector<Cell>& cells, bool replaces_all) {
    publish(home, [&](Database& database) {
        if (replaces_all) {
            database.run("DELETE FROM cells");
        }
        for (const Cell& cell : cells) {
            database.defer("INSERT INTO cells VALUES (?1, ?2) ON CONFLICT (id) DO UPDATE SET document = ?2",
                           cell.id, write_cell(cell));
        }
    });
}

void await_routing(const Home& home) {
    Database database = home.open(schemas::routing);
    const std::int64_t generation = generation_of(database);
    const auto oldest_in_use = [&] {
        return home.is_shared() ? lowest_key_held(database, locks::routing)
                                : Receipt(home.folder(), O_RDONLY).loaded();
    };
    const auto deadline = std::chrono::steady_clock::now() + std::chrono::seconds(30);
    while (oldest_in_use().value_or(generation) < generation && std::chrono::steady_clock::now() < deadline) {
        std::this_thread::sleep_for(std::chrono::milliseconds(10));
    }
}

}  // namespace haligate::store
