#pragma once

#include <chrono>
#include <map>
#include <string>
#include <vector>

#include "store/database.hpp"
#include "store/postgres_server.hpp"

namespace haligate::store {

struct Clear {
    void operator()(PGresult* result) const { PQclear(result); }
};
using Result = std::unique_ptr<PGresult, Clear>;

/// One connection's traffic. Statements are sent in a pipeline, and no wait for the server is without a
/// limit. After Unreachable it is of no more use.
class Link {
public:
    /// `patience` is how long the server may stay silent.
    Link(Server& server, Duration patience);

    /// Whether the server has not hung up. It asks the socket, and not the server.
    bool is_alive();

    /// Sends a statement. One that `recurs` is prepared, and kept.
    void send(std::string_view sql, Connection::Values values, bool recurs = true);
    std::size_t unanswered() const { return unanswered_; }
    /// Waits for all that was sent. Returns the last result, or throws the first error.
    Result finish();
    /// The result of the last statement.
    Result run_script(const std::string& sql);

    std::vector<std::string> notifications(Duration wait, int wake_fd);

private:
    const std::string& prepared(std::string_view sql);
    void count_sent(int status);
    Result next_result();
    Result collect(bool is_pipelined);
    [[noreturn]] void lose(std::string_view cause);

    Server& server_;
    Duration patience_;
    Handle handle_;

    struct Prepared {
        std::string name;
        /// Which of this connection's messages prepared it.
        std::uint64_t message = 0;
    };
    std::map<std::string, Prepared, std::less<>> statements_;
    std::uint64_t sent_ = 0;
    std::size_t unanswered_ = 0;
};

}  // namespace haligate::store
