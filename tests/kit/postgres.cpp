#include "kit/postgres.hpp"

#include <filesystem>
#include <fstream>
#include <stdexcept>

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>
#include <unistd.h>

#include "haligate/base/text.hpp"
#include "kit/paths.hpp"

namespace haligate::kit {
namespace {

namespace fs = std::filesystem;
using Command = std::vector<std::string>;

/// Debian keeps these off the PATH.
fs::path programs() {
    fs::path newest;
    for (const fs::directory_entry& version : fs::directory_iterator("/usr/lib/postgresql")) {
        newest = fs::exists(version.path() / "bin/postgres") ? std::max(newest, version.path()) : newest;
    }
    return newest / "bin";
}

/// PostgreSQL refuses to run as root. A change of user clears the signal that follows the test's death.
Command as_owner(const std::string& program, Command arguments) {
    arguments.insert(arguments.begin(), programs() / program);
    if (geteuid() == 0) {
        arguments.insert(arguments.begin(), {"setpriv", "--reuid=postgres", "--regid=postgres",
                                             "--clear-groups", "--pdeathsig=QUIT"});
    }
    return arguments;
}

std::string must_run(const Command& command) {
    const Outcome outcome = run(command);
    if (outcome.status != 0) {
        throw std::runtime_error(join(command, " ") + " failed: " + outcome.err);
    }
    return outcome.out;
}

void give_to_owner(const std::string& folder) {
    if (geteuid() == 0) {
        must_run({"chown", "-R", "postgres:postgres", folder});
    }
}

/// initdb takes longer than most tests, so its result is kept in the build folder.
std::string new_cluster() {
    const fs::path build = fs::path(program()).parent_path();
    const fs::path kept = build / ("postgresql-" + programs().parent_path().filename().string());
    const int lock = open(build.c_str(), O_RDONLY | O_CLOEXEC);
    const std::shared_ptr<void> unlock(nullptr, [lock](void*) { close(lock); });
    flock(lock, LOCK_EX);
    if (!fs::exists(kept)) {
        const TemporaryFolder folder;
        give_to_owner(folder.path());
        // A collation other than C shows up any query that counts on the order of bytes.
        must_run(as_owner("initdb", {"--no-sync", "--auth=trust", "--username=haligate", "--encoding=UTF8",
                                     "--locale=C", "--locale-provider=icu", "--icu-locale=en-US",
                                     "--wal-segsize=1", folder.path() + "/data"}));
        must_run({"cp", "-rT", folder.path() + "/data", kept.string() + ".part"});
        fs::rename(kept.string() + ".part", kept);
    }
    return kept;
}

}  // namespace

Postgres::Postgres() : Postgres(nullptr) {}

Postgres::Postgres(const Postgres* primary) {
    if (primary == nullptr) {
        must_run({"cp", "-r", new_cluster(), data()});
    } else {
        must_run({programs() / "pg_basebackup", "--dbname", primary->url(), "--pgdata", data(), "--no-sync",
                  "--checkpoint=fast", "--write-recovery-conf", "--no-manifest"});
    }
    give_to_owner(folder_.path());
    start();
}

Postgres::~Postgres() {
    // Killed outright, it would leave its shared memory behind.
    try {
        if (process_->is_running()) {
            thaw();
            stop(Stop::immediate);
        }
    } catch (const std::exception& error) {
        std::fprintf(stderr, "PostgreSQL did not stop: %s\n", error.what());
    }
}

std::string Postgres::fresh_url() {
    static const Postgres shared;
    static int count = 0;
    const std::string database = fmt::format("test{}", ++count);
    shared.sql("CREATE DATABASE " + database + " STRATEGY file_copy");
    return shared.url(database);
}

std::string Postgres::url_of(const std::vector<const Postgres*>& hosts, const std::string& database) {
    std::vector<std::string> endpoints;
    endpoints.reserve(hosts.size());
    for (const Postgres* host : hosts) {
        endpoints.push_back(fmt::format("127.0.0.1:{}", host->port_));
    }
    return fmt::format("postgresql://haligate@{}/{}", join(endpoints, ","), database);
}

void Postgres::start() {
    // Not on the command line, so that a benchmark can turn it on with ALTER SYSTEM.
    std::ofstream(data() + "/postgresql.conf", std::ios::app) << "fsync = off\n";
    process_ = std::make_unique<Process>(
        as_owner("postgres", {"-D", data(), "-p", std::to_string(port_), "--listen_addresses=127.0.0.1",
                              "--unix_socket_directories=", "--max_wal_size=256MB", "--wal_keep_size=64MB",
                              "--dynamic_shared_memory_type=mmap"}));
    process_->await_output("database system is ready to accept");
}

void Postgres::stop(Stop mode) {
    process_->stop(mode == Stop::fast ? SIGINT : SIGQUIT);
}

void Postgres::signal_all(int signal) const {
    // Each of its children leads a process group of its own.
    const int id = process_->id();
    kill(id, signal);
    const std::string children = must_run({"pgrep", "--parent", std::to_string(id)});
    for (const std::string_view child : split(children)) {
        kill(std::stoi(std::string(child)), signal);
    }
}

std::unique_ptr<Postgres> Postgres::make_standby() const {
    std::unique_ptr<Postgres> standby(new Postgres(this));
    sql("ALTER SYSTEM SET synchronous_standby_names = '*'");
    sql("SELECT pg_reload_conf()");
    if (!eventually([&] { return sql("SELECT sync_state FROM pg_stat_replication") == "sync"; })) {
        throw std::runtime_error("the standby never caught up: " + standby->process_->err());
    }
    return standby;
}

void Postgres::promote() const {
    sql("SELECT pg_promote()");
}

std::string Postgres::sql(const std::string& url, const std::string& statements) {
    return std::string(trim(must_run({programs() / "psql", "-XAtq", "-c", statements, url})));
}

}  // namespace haligate::kit
