#pragma once

#include <condition_variable>
#include <map>
#include <memory>
#include <mutex>
#include <string>
#include <thread>

#include <libpq-fe.h>

namespace haligate::store {

struct HangUp {
    void operator()(PGconn* handle) const { PQfinish(handle); }
};
using Handle = std::unique_ptr<PGconn, HangUp>;

/// The hosts of one PostgreSQL URL, and whether any of them answers. Any thread may use it.
class Server {
public:
    /// Throws BadInput, which does not repeat the URL.
    explicit Server(const std::string& url);
    ~Server();
    Server(const Server&) = delete;
    Server& operator=(const Server&) = delete;

    /// The URL without its password and options.
    const std::string& name() const { return name_; }

    /// To the first host that takes writes. Throws Unreachable, and at once while the server is known to be
    /// gone.
    Handle connect();
    /// Nobody waits for the server again until a thread has reached it.
    void give_up(const std::string& cause);

private:
    Handle dial();
    void seek();

    std::string name_;
    std::mutex mutex_;
    std::condition_variable changed_;
    std::map<std::string, std::string> options_;
    /// Empty unless the server is gone.
    std::string fault_;
    bool is_stopping_ = false;
    std::thread seeker_;
};

}  // namespace haligate::store
