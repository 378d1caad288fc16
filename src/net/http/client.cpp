#include "net/http/client.hpp"

#include <algorithm>
#include <deque>
#include <map>
#include <utility>

#include <fmt/core.h>

#include "net/http/client_link.hpp"
#include "net/tcp.hpp"

namespace haligate::net {
namespace {

using client::Exchange;
using client::ExchangePtr;
using client::Link;

/// Another is opened only when the server's limit on streams is reached on each.
constexpr std::size_t most_http2_connections = 8;

std::vector<std::string> protocols_for(HttpClient::Version version) {
    switch (version) {
        case HttpClient::Version::http2:
            return {"h2"};
        case HttpClient::Version::http1:
            return {"http/1.1"};
        default:
            return {"h2", "http/1.1"};
    }
}

bool breaks_line(const HttpRequest& request) {
    return std::ranges::any_of(request.headers, [](const auto& header) {
        return (header.first + header.second).find_first_of("\r\n") != std::string::npos;
    });
}

}  // namespace

/// The connections to one server, and the requests that wait for them.
class HttpClient::Pool final : public client::LinkOwner, public std::enable_shared_from_this<Pool> {
public:
    Pool(EventLoop& loop, Url url, Options options, std::shared_ptr<TlsContext> tls)
        : loop_(loop),
          url_(std::move(url)),
          options_(std::move(options)),
          tls_(url_.is_secure ? std::move(tls) : nullptr),
          expects_http2_(options_.version != Version::http1) {}

    bool is_unused() const { return unanswered_ == 0 && dialling_ == 0 && links().empty(); }

    void add(HttpRequest request, Duration timeout, Done done) {
        const auto exchange = std::make_shared<Exchange>(Exchange{std::move(request), std::move(done)});
        if (++unanswered_ > options_.most_requests) {
            failed(exchange, "too many requests await it", false);
        } else if (breaks_line(exchange->request)) {
            failed(exchange, "a header for it holds a line break", false);
        } else {
            exchange->deadline =
                loop_.after(timeout, [pool = weak_from_this(), weak = std::weak_ptr(exchange)] {
                    if (const auto self = pool.lock(); self && !weak.expired()) {
                        self->time_out(weak.lock());
                    }
                });
            waiting_.push_back(exchange);
            links_changed();
        }
    }

    void answered(const ExchangePtr& exchange, HttpResponse response) override {
        end(*exchange, {std::move(response)});
    }

    void failed(const ExchangePtr& exchange, std::string_view cause, bool may_retry) override {
        if (may_retry && exchange->done && exchange->retries_left-- > 0) {
            exchange->link.reset();
            waiting_.push_back(exchange);
            links_changed();
        } else {
            end(*exchange, {.failure = fmt::format("no answer from {}: {}", url_.endpoint.text(), cause)});
        }
    }

    void misunderstood(bool was_http2) override {
        if (options_.version == Version::any) {
            expects_http2_ = !was_http2;
        }
    }

    /// Later, so that requests made together go out in one write.
    void links_changed() override {
        if (!waiting_.empty() && !std::exchange(will_dispatch_, true)) {
            loop_.post([weak = weak_from_this()] {
                if (const auto self = weak.lock()) {
                    self->dispatch();
                }
            });
        }
    }

private:
    std::vector<std::shared_ptr<Link>> links() const {
        std::vector<std::shared_ptr<Link>> usable;
        for (const auto& weak : links_) {
            if (auto link = weak.lock(); link && !link->is_spent()) {
                usable.push_back(std::move(link));
            }
        }
        return usable;
    }

    void end(Exchange& exchange, HttpResult result) {
        if (Done done = std::exchange(exchange.done, nullptr)) {
            --unanswered_;
            exchange.deadline.cancel();
            run_guarded([&] { done(std::move(result)); });
        }
    }

    void time_out(const ExchangePtr& exchange) {
        end(*exchange,
            {.failure = fmt::format("no answer from {} in time", url_.endpoint.text()), .timed_out = true});
        if (const auto link = exchange->link.lock()) {
            link->abandon(*exchange);
            links_changed();
        } else {
            std::erase(waiting_, exchange);
        }
    }

    void dispatch() {
        will_dispatch_ = false;
        const auto usable = links();
        links_.assign(usable.begin(), usable.end());
        for (const auto& link : usable) {
            while (!waiting_.empty() && link->has_room()) {
                const ExchangePtr exchange = std::move(waiting_.front());
                waiting_.pop_front();
                exchange->link = link;
                link->start(exchange);
            }
            link->flush();
        }
        if (std::ranges::any_of(usable, &Link::is_settling)) {
            return;
        }
        const std::size_t most = expects_http2_ ? most_http2_connections : options_.most_http1_connections;
        const std::size_t wanted =
            expects_http2_ ? std::min<std::size_t>(waiting_.size(), 1) : waiting_.size();
        while (dialling_ < wanted && usable.size() + dialling_ < most) {
            dial();
        }
    }

    void dial() {
        ++dialling_;
        const auto weak = weak_from_this();
        connect(
            loop_, {url_.endpoint, tls_, options_.connect_timeout, options_.idle_limit},
            [weak](Connection& connection) {
                const auto self = weak.lock();
                return self ? self->adopt(connection) : nullptr;
            },
            [weak](std::string_view cause) {
                if (const auto self = weak.lock()) {
                    self->cannot_connect(cause);
                }
            });
    }

    std::shared_ptr<Link> adopt(Connection& connection) {
        --dialling_;
        if (tls_ && options_.version == Version::any) {
            expects_http2_ = connection.peer().protocol == "h2";
        }
        std::string authority = url_.endpoint.text();
        if (url_.endpoint.port == (url_.is_secure ? 443 : 80)) {
            authority.erase(authority.rfind(':'));
        }
        const auto make = expects_http2_ ? client::http2_link : client::http1_link;
        auto link =
            make({connection, weak_from_this(), std::move(authority), url_.is_secure, options_.longest_body});
        links_.push_back(link);
        links_changed();
        return link;
    }

    void cannot_connect(std::string_view cause) {
        if (--dialling_ == 0 && links().empty()) {
            for (const ExchangePtr& exchange : std::exchange(waiting_, {})) {
                end(*exchange, {.failure = std::string(cause)});
            }
        }
    }

    EventLoop& loop_;
    const Url url_;
    const Options options_;
    const std::shared_ptr<TlsContext> tls_;
    /// Each is owned by its connection, and closes itself when idle.
    std::vector<std::weak_ptr<Link>> links_;
    std::deque<ExchangePtr> waiting_;
    std::size_t unanswered_ = 0;
    std::size_t dialling_ = 0;
    bool expects_http2_;
    bool will_dispatch_ = false;
};

struct HttpClient::State {
    EventLoop& loop;
    Options options;
    std::shared_ptr<TlsContext> tls;
    std::map<std::string, std::shared_ptr<Pool>> pools;

    Pool& pool_for(const Url& url) {
        const std::string origin = url.origin();
        if (!pools.contains(origin)) {
            std::erase_if(pools, [](const auto& entry) { return entry.second->is_unused(); });
            pools[origin] = std::make_shared<Pool>(loop, url, options, tls);
        }
        return *pools[origin];
    }
};

HttpClient::HttpClient(EventLoop& loop, Options options) {
    auto tls = TlsContext::client(options.tls, protocols_for(options.version));
    state_ = std::make_shared<State>(State{loop, std::move(options), std::move(tls)});
}

HttpClient::~HttpClient() = default;

void HttpClient::send(const Url& url, HttpRequest request, Duration timeout, Done done) {
    request.target = url.target;
    state_->loop.post([weak = std::weak_ptr(state_), url, request = std::move(request), timeout,
                       done = std::move(done)]() mutable {
        if (const auto state = weak.lock()) {
            state->pool_for(url).add(std::move(request), timeout, std::move(done));
        }
    });
}

}  // namespace haligate::net
