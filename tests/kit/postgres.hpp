#pragma once

#include <memory>
#include <string>
#include <vector>

#include "kit/process.hpp"

namespace haligate::kit {

/// Debian's PostgreSQL in a temporary folder, on a free port of the loopback address. It does not sync its
/// files, which only a crash of the machine would show.
class Postgres {
public:
    Postgres();
    ~Postgres();

    /// An empty database on a server that the whole test program shares.
    static std::string fresh_url();

    std::uint16_t port() const { return port_; }
    std::string url(const std::string& database = "postgres") const { return url_of({this}, database); }
    static std::string url_of(const std::vector<const Postgres*>& hosts,
                              const std::string& database = "postgres");

    /// As pg_ctl names them: `immediate` is a crash.
    enum class Stop { fast, immediate };
    void stop(Stop mode = Stop::fast);
    /// Returns when it takes connections.
    void start();

    /// Its processes stand still while its sockets stay open, as when the network drops everything.
    void freeze() const { signal_all(SIGSTOP); }
    void thaw() const { signal_all(SIGCONT); }

    /// A running copy that streams from this one. From then on, each commit here waits for it.
    std::unique_ptr<Postgres> make_standby() const;
    /// Returns when this standby takes writes.
    void promote() const;

    /// What psql prints, unaligned and trimmed. Throws if a statement fails.
    std::string sql(const std::string& statements) const { return sql(url(), statements); }
    static std::string sql(const std::string& url, const std::string& statements);

private:
    explicit Postgres(const Postgres* primary);
    std::string data() const { return folder_.path() + "/data"; }
    void signal_all(int signal) const;

    TemporaryFolder folder_;
    std::uint16_t port_ = free_port();
    std::unique_ptr<Process> process_;
};

}  // namespace haligate::kit
