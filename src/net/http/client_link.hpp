#pragma once

#include <memory>
#include <string>

#include "net/http/message.hpp"

/// The inside of HttpClient. All of it runs on the client's loop.
namespace haligate::net::client {

class Link;

struct Exchange {
    HttpRequest request;
    /// Empty once the exchange has ended.
    std::function<void(HttpResult)> done;
    Timer deadline;
    /// The link that carries it, if it has left the queue.
    std::weak_ptr<Link> link;
    int retries_left = 2;
};

using ExchangePtr = std::shared_ptr<Exchange>;

/// What a link tells the pool. None of these calls back into a link before it returns.
class LinkOwner {
public:
    virtual ~LinkOwner() = default;

    virtual void answered(const ExchangePtr& exchange, HttpResponse response) = 0;
    virtual void failed(const ExchangePtr& exchange, std::string_view cause, bool may_retry) = 0;
    /// The server never spoke this link's version of HTTP. Comes before the link's exchanges fail.
    virtual void misunderstood(bool was_http2) = 0;
    /// A link has gained room, or has ended.
    virtual void links_changed() = 0;
};

/// One connection to a server.
class Link : public StreamHandler {
public:
    /// It takes no more requests, and ends once those under way have.
    virtual bool is_spent() const = 0;
    virtual bool has_room() const = 0;
    /// The server has yet to say how many requests it will take at once.
    virtual bool is_settling() const { return false; }

    /// Only if there is room. flush() sends what has been started.
    virtual void start(const ExchangePtr& exchange) = 0;
    virtual void flush() {}
    /// Gives up an exchange whose time has run out.
    virtual void abandon(const Exchange& exchange) = 0;
};

struct LinkSetup {
    Connection& connection;
    std::weak_ptr<LinkOwner> owner;
    /// For the Host header.
    std::string authority;
    bool is_secure = false;
    std::size_t longest_body = 0;
};

std::shared_ptr<Link> http1_link(LinkSetup setup);
std::shared_ptr<Link> http2_link(LinkSetup setup);

}  // namespace haligate::net::client
