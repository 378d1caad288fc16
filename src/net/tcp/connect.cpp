#include <utility>

#include <boost/asio/connect.hpp>
#include <fmt/core.h>

#include "haligate/base/error.hpp"
#include "net/tcp/sctp.hpp"
#include "net/tcp/socket.hpp"

namespace haligate::net {
namespace {

class Dialler : public std::enable_shared_from_this<Dialler> {
public:
    Dialler(EventLoop& loop, ConnectOptions options, HandlerFactory factory,
            std::function<void(std::string_view)> failed)
        : loop_(loop),
          options_(std::move(options)),
          factory_(std::move(factory)),
          failed_(std::move(failed)),
          resolver_(loop.context()),
          socket_(loop.context()) {}

    void start() {
        const auto self = shared_from_this();
        deadline_ = loop_.after(options_.timeout, [self] { self->fail("it timed out"); });
        resolver_.async_resolve(options_.endpoint.host, std::to_string(options_.endpoint.port),
                                [self](const ErrorCode& error, const tcp::resolver::results_type& found) {
                                    if (error || !self->failed_) {
                                        self->fail(error.message());
                                        return;
                                    }
                                    if (self->options_.is_sctp) {
                                        self->associate(*found.begin());
                                        return;
                                    }
                                    asio::async_connect(self->socket_, found,
                                                        [self](const ErrorCode& fault, const tcp::endpoint&) {
                                                            self->on_connect(fault);
                                                        });
                                });
    }

private:
    void associate(const tcp::endpoint& remote) {
        try {
            socket_.assign(remote.protocol(), open_sctp(remote.protocol().family()));
            socket_.async_connect(
                remote, [self = shared_from_this()](const ErrorCode& fault) { self->on_connect(fault); });
        } catch (const BadInput& error) {
            fail(error.what());
        }
    }

    void on_connect(const ErrorCode& error) {
        if (error || !failed_) {
            fail(error.message());
            return;
        }
        deadline_.cancel();
        Setup setup{.handshake_limit = options_.timeout,
                    .idle_limit = options_.idle_limit,
                    .factory = std::move(factory_),
                    .failed = [self = shared_from_this()](const Peer&, std::string_view cause) {
                        self->fail(cause);
                    }};
        if (options_.tls) {
            setup.tls = std::make_unique<TlsSession>(options_.tls, options_.endpoint.host);
        }
        serve_socket(loop_, std::move(socket_), std::move(setup));
    }

    void fail(std::string_view cause) {
        ErrorCode ignored;
        socket_.close(ignored);
        deadline_.cancel();
        if (const auto failed = std::exchange(failed_, nullptr)) {
            failed(fmt::format("cannot connect to {}: {}", options_.endpoint.text(), cause));
        }
    }

    EventLoop& loop_;
    ConnectOptions options_;
    HandlerFactory factory_;
    std::function<void(std::string_view)> failed_;
    tcp::resolver resolver_;
    Socket socket_;
    Timer deadline_;
};

}  // namespace

void connect(EventLoop& loop, ConnectOptions options, HandlerFactory factory,
             std::function<void(std::string_view)> failed) {
    loop.post([dialler = std::make_shared<Dialler>(loop, std::move(options), std::move(factory),
                                                   std::move(failed))] { dialler->start(); });
}

}  // namespace haligate::net
