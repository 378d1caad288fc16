#include "store/postgres_server.hpp"

#include <algorithm>
#include <vector>

#include <fmt/core.h>

#include "haligate/base/error.hpp"
#include "haligate/base/text.hpp"
#include "haligate/base/unicode.hpp"
#include "store/database.hpp"

namespace haligate::store {
namespace {

using Options = std::map<std::string, std::string>;

constexpr std::chrono::milliseconds seeking_interval(200);

/// libpq's own complaints quote the URL, password and all.
[[noreturn]] void refuse_url() {
    throw BadInput(
        "the store must be a URL such as "
        "postgresql://USER:PASSWORD@HOST:PORT,HOST:PORT/DATABASE?OPTION=VALUE, "
        "with libpq's options, and with any @ / % or space of a password written as %40 %2F %25 %20");
}

/// An empty item stands for the default.
std::vector<std::string> list_of(const Options& options, const std::string& key) {
    std::vector<std::string> items(1);
    for (const char letter : options.contains(key) ? options.at(key) : "") {
        if (letter == ',') {
            items.emplace_back();
        } else {
            items.back() += letter;
        }
    }
    return items;
}

Options parse_url(const std::string& url) {
    const bool is_url = url.starts_with("postgresql://") || url.starts_with("postgres://");
    const std::unique_ptr<PQconninfoOption, void (*)(PQconninfoOption*)> parsed(
        is_url ? PQconninfoParse(url.c_str(), nullptr) : nullptr, PQconninfoFree);
    if (!parsed) {
        refuse_url();
    }
    // Two seconds for each host is the least that libpq allows. A silent peer is noticed within six.
    Options options{{"target_session_attrs", "read-write"},
                    {"connect_timeout", "2"},
                    {"keepalives_idle", "3"},
                    {"keepalives_interval", "1"},
                    {"keepalives_count", "3"},
                    {"tcp_user_timeout", "6000"},
                    {"fallback_application_name", "haligate"}};
    for (const PQconninfoOption* option = parsed.get(); option->keyword != nullptr; ++option) {
        if (option->val != nullptr) {
            options[option->keyword] = option->val;
        }
    }
    options["client_encoding"] = "UTF8";
    // A password with a bare @ or / spills into these, which messages show.
    const auto has_at = [](const std::string& text) { return text.find('@') != std::string::npos; };
    if (std::ranges::any_of(list_of(options, "host"), has_at) ||
        std::ranges::any_of(list_of(options, "dbname"), has_at) ||
        std::ranges::any_of(list_of(options, "port"),
                            [](const std::string& port) { return !port.empty() && !is_digits(port); })) {
        refuse_url();
    }
    // libpq looks at this only when it connects, which `haligate check` does not.
    const std::vector<std::string> modes{"disable", "allow", "prefer", "require", "verify-ca", "verify-full"};
    if (options.contains("sslmode") && std::ranges::count(modes, options["sslmode"]) == 0) {
        throw BadInput("the store's sslmode must be one of " + join(modes, ", "));
    }
    return options;
}

std::string name_of(const Options& options) {
    std::vector<std::string> hosts = list_of(options, options.contains("host") ? "host" : "hostaddr");
    const std::vector<std::string> ports = list_of(options, "port");
    for (std::size_t index = 0; index < hosts.size(); ++index) {
        const std::string& port = ports[std::min(index, ports.size() - 1)];
        hosts[index] += port.empty() ? "" : ':' + port;
    }
    return fmt::format("postgresql://{}/{}", join(hosts, ","), list_of(options, "dbname").front());
}

/// Or else, after a failover, each new connection would first wait for the host that failed.
void put_first(Options& options, const std::string& host, const std::string& port) {
    const std::vector<std::string> hosts = list_of(options, "host");
    const std::vector<std::string> ports = list_of(options, "port");
    std::size_t found = 0;
    for (; found < hosts.size(); ++found) {
        const std::string& own_port = ports[std::min(found, ports.size() - 1)];
        if (hosts[found] == host && (own_port == port || own_port.empty())) {
            break;
        }
    }
    for (const char* key : {"host", "hostaddr", "port"}) {
        const std::vector<std::string> items = list_of(options, key);
        if (found > 0 && found < hosts.size() && items.size() == hosts.size()) {
            std::string& rotated = options[key] = items[found];
            for (std::size_t step = 1; step < items.size(); ++step) {
                rotated += ',' + items[(found + step) % items.size()];
            }
        }
    }
}

}  // namespace

Server::Server(const std::string& url) : options_(parse_url(url)) {
    name_ = name_of(options_);
}

Server::~Server() {
    {
        const std::scoped_lock lock(mutex_);
        is_stopping_ = true;
    }
    changed_.notify_all();
    if (seeker_.joinable()) {
        seeker_.join();
    }
}

Handle Server::connect() {
    if (const std::scoped_lock lock(mutex_); !fault_.empty()) {
        throw Unreachable(fault_);
    }
    return dial();
}

void Server::give_up(const std::string& cause) {
    const std::scoped_lock lock(mutex_);
    fault_ = cause;
    if (!seeker_.joinable()) {
        seeker_ = std::thread([this] { seek(); });
    }
    changed_.notify_all();
}

Handle Server::dial() {
    std::unique_lock lock(mutex_);
    const Options options = options_;
    lock.unlock();
    std::vector<const char*> keys;
    std::vector<const char*> values;
    for (const auto& [key, value] : options) {
        keys.push_back(key.c_str());
        values.push_back(value.c_str());
    }
    keys.push_back(nullptr);
    values.push_back(nullptr);
    // The blocking form, because no other goes on to the next host when one is silent.
    Handle handle(PQconnectdbParams(keys.data(), values.data(), 0));
    if (PQstatus(handle.get()) != CONNECTION_OK) {
        const std::string cause = fmt::format("{}: {}", name_, clean_text(PQerrorMessage(handle.get())));
        give_up(cause);
        throw Unreachable(cause);
    }
    PQsetNoticeProcessor(handle.get(), [](void*, const char*) {}, nullptr);
    PQsetnonblocking(handle.get(), 1);
    lock.lock();
    fault_.clear();
    put_first(options_, PQhost(handle.get()), PQport(handle.get()));
    return handle;
}

void Server::seek() {
    for (;;) {
        std::unique_lock lock(mutex_);
        changed_.wait(lock, [&] { return is_stopping_ || !fault_.empty(); });
        if (changed_.wait_for(lock, seeking_interval, [&] { return is_stopping_; })) {
            return;
        }
        lock.unlock();
        try {
            dial();
        } catch (const Unreachable&) {
            continue;  // the cause is kept for whoever asks for a connection
        }
    }
}

}  // namespace haligate::store
