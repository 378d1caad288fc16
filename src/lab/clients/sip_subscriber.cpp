#include "lab/clients/sip_subscriber.hpp"

#include <array>
#include <condition_variable>
#include <deque>
#include <mutex>

#include <fmt/core.h>
#include <netdb.h>
#include <unistd.h>

#include "haligate/base/error.hpp"
#include "haligate/base/text.hpp"
#include "haligate/base/unicode.hpp"
#include "haligate/codec/filter.hpp"
#include "net/sip/agent.hpp"
#include "net/sip/destination.hpp"

namespace haligate::lab {
namespace {

namespace sip = net::sip;
using std::chrono::seconds;

constexpr std::size_t most_kept = 1000;

std::string numeric_host(const sockaddr* address, socklen_t size) {
    std::array<char, NI_MAXHOST> host{};
    getnameinfo(address, size, host.data(), host.size(), nullptr, 0, NI_NUMERICHOST);
    return host.data();
}

struct Path {
    std::string own_host;
    std::string server_host;
};

/// Connecting a datagram socket sends nothing, but shows which of our addresses leads to the server.
Path find_path(const net::Endpoint& server) {
    const addrinfo wanted{.ai_socktype = SOCK_DGRAM};
    addrinfo* found = nullptr;
    if (const int error =
            getaddrinfo(server.host.c_str(), std::to_string(server.port).c_str(), &wanted, &found)) {
        throw net::Unreachable(fmt::format("cannot find {}: {}", server.host, gai_strerror(error)));
    }
    const std::unique_ptr<addrinfo, void (*)(addrinfo*)> owner(found, freeaddrinfo);
    std::optional<Path> path;
    for (const addrinfo* each = found; each != nullptr; each = each->ai_next) {
        sockaddr_storage storage{};
        auto* own = reinterpret_cast<sockaddr*>(&storage);
        socklen_t size = sizeof storage;
        const int probe = socket(each->ai_family, SOCK_DGRAM | SOCK_CLOEXEC, 0);
        if (probe < 0) {
            continue;
        }
        // IPv4 is preferred: on UDP, nothing would tell us to try the other.
        if (connect(probe, each->ai_addr, each->ai_addrlen) == 0 && getsockname(probe, own, &size) == 0 &&
            (!path || (each->ai_family == AF_INET && path->own_host.find(':') != std::string::npos))) {
            path = {numeric_host(own, size), numeric_host(each->ai_addr, each->ai_addrlen)};
        }
        close(probe);
    }
    if (!path) {
        throw net::Unreachable("there is no route to " + server.text());
    }
    return *path;
}

sip::Request subscribe_request(const SipTerms& terms) {
    std::string event = "presence";
    for (const auto& [name, value] : terms.parameters) {
        event += fmt::format(";{}={}", name, value);
    }
    sip::Request request{{{{"Event", event},
                           {"Expires", std::to_string(terms.expires.count())},
                           {"Accept", std::string(pidf::media_type)}},
                          terms.filter},
                         "SUBSCRIBE"};
    if (!terms.filter.empty()) {
        request.headers.emplace_back("Content-Type", filter::media_type);
    }
    return request;
}

SipNotification read_notification(const sip::Request& request, Time arrived) {
    SipNotification notification{request, arrived,
                                 std::string(request.header("Subscription-State").value_or(""))};
    notification.is_last = equals_ignoring_case(sip::main_value(notification.state), "terminated");
    try {
        for (const sip::Message& part : request.parts()) {
            if (!notification.location && !trim(part.body).empty()) {
                notification.location = pidf::read(xml::parse(part.body), notification.losses).location;
            }
        }
    } catch (const BadInput& error) {
        notification.losses.dropped("body", error.what());
    }
    return notification;
}

}  // namespace

class SipSubscriber::State {
public:
    explicit State(const SipTarget& target) : timeout_(target.options.timeout) {
        const sip::Destination destination = sip::destination_of(target.uri, target.transport);
        const sip::Transport transport = destination.transport;
        const net::Endpoint& server = destination.next_hop;
        const Path path = find_path(server);
        server_name_ = fmt::format("{} by {}", server.text(), to_upper(name_of(transport)));
        if (transport == sip::Transport::tls) {
            agent_.use_tls_towards(server.host, target.options.tls, path.own_host);
        } else {
            agent_.listen({.endpoint = {path.own_host}}, path.own_host);
        }
        agent_.trace([this](bool is_sent, std::string text) {
            const std::scoped_lock lock(mutex_);
            if (messages_.size() < most_kept) {
                messages_.push_back({is_sent, std::move(text)});
            }
        });
        dialog_ = agent_.begin_dialog(
            {target.uri, "sip:psap@anonymous.invalid", {path.server_host, server.port}, transport},
            [this](const sip::TransactionPtr& transaction) { take_request(*transaction); });
        agent_.start();
    }

    ~State() {
        constexpr Duration goodbye = seconds(2);
        std::unique_lock lock(mutex_);
        if (is_active_) {
            agent_.post([this] { send({}); });
            changed_.wait_for(lock, goodbye, [&] { return !is_active_; });
        }
        lock.unlock();
        agent_.stop();
    }

    sip::Response subscribe(const SipTerms& terms) {
        std::unique_lock lock(mutex_);
        response_.reset();
        agent_.post([this, terms] { send(terms); });
        if (!changed_.wait_for(lock, timeout_, [&] { return response_.has_value(); }) ||
            (response_->is_local && response_->status == 408)) {
            throw net::Unreachable("no answer came from " + server_name_);
        }
        if (response_->is_local) {
            throw net::Unreachable("cannot reach " + server_name_);
        }
        return *response_;
    }

    std::optional<SipNotification> next(Duration patience) {
        std::unique_lock lock(mutex_);
        changed_.wait_for(lock, patience, [&] { return !notifications_.empty() || !failure_.empty(); });
        if (notifications_.empty() && !failure_.empty()) {
            throw net::Unreachable(failure_);
        }
        if (notifications_.empty()) {
            return std::nullopt;
        }
        SipNotification oldest = std::move(notifications_.front());
        notifications_.pop_front();
        return oldest;
    }

    std::vector<SipRecord> messages() {
        const std::scoped_lock lock(mutex_);
        return messages_;
    }

private:
    // These run on the agent's thread.

    void send(const SipTerms& terms, bool is_refresh = false) {
        dialog_->send(subscribe_request(terms), [this, terms, is_refresh](const sip::Response& response) {
            const std::scoped_lock lock(mutex_);
            if (response.is_success()) {
                is_active_ = !has_ended_;
                plan_refresh(terms, response);
            } else if (is_refresh || terms.expires == seconds(0)) {
                is_active_ = false;
            }
            if (!is_refresh) {
                response_ = response;
            } else if (!response.is_success() && !has_ended_) {
                failure_ = "the subscription could not be refreshed: " + describe(response);
            }
            changed_.notify_all();
        });
    }

    void plan_refresh(const SipTerms& terms, const sip::Response& response) {
        const seconds granted(
            parse_integer(response.header("Expires").value_or("")).value_or(terms.expires.count()));
        refresh_.cancel();
        if (is_active_ && granted > seconds(0)) {
            refresh_ = agent_.after(Duration(granted) / 2, [this, terms] { send(terms, true); });
        }
    }

    void take_request(sip::Transaction& transaction) {
        if (transaction.request().method != "NOTIFY") {
            transaction.respond({{{{"Allow", "NOTIFY"}}}, 405});
            return;
        }
        const Time arrived = agent_.now();
        transaction.respond({});
        SipNotification notification = read_notification(transaction.request(), arrived);
        const std::scoped_lock lock(mutex_);
        if (notification.is_last) {
            has_ended_ = true;
            is_active_ = false;
            refresh_.cancel();
        }
        if (notifications_.size() == most_kept) {
            notifications_.pop_front();
        }
        notifications_.push_back(std::move(notification));
        changed_.notify_all();
    }

    Duration timeout_;
    std::string server_name_;
    sip::Agent agent_;
    std::shared_ptr<sip::Dialog> dialog_;
    Timer refresh_;

    std::mutex mutex_;
    std::condition_variable changed_;
    std::optional<sip::Response> response_;
    std::deque<SipNotification> notifications_;
    std::vector<SipRecord> messages_;
    std::string failure_;
    bool is_active_ = false;
    bool has_ended_ = false;
};

SipSubscriber::SipSubscriber(const SipTarget& target) : state_(std::make_unique<State>(target)) {}

SipSubscriber::~SipSubscriber() = default;

sip::Response SipSubscriber::subscribe(const SipTerms& terms) {
    return state_->subscribe(terms);
}

std::optional<SipNotification> SipSubscriber::next(Duration patience) {
    return state_->next(patience);
}

std::vector<SipRecord> SipSubscriber::messages() const {
    return state_->messages();
}

std::string describe(const sip::Response& response) {
    const std::vector<std::string_view> warning = split(response.header("Warning").value_or(""), "\"");
    return clean_text(join({fmt::format("{} {}", response.status, response.reason),
                            std::string(warning.size() > 1 ? warning[1] : "")},
                           ": "));
}

}  // namespace haligate::lab
