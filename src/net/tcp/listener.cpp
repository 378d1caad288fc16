#include <fmt/core.h>

#include "haligate/base/error.hpp"
#include "net/tcp/sctp.hpp"
#include "net/tcp/socket.hpp"
#include "support/log.hpp"

namespace haligate::net {

class Listener::Acceptor : public std::enable_shared_from_this<Acceptor> {
public:
    Acceptor(Loops& loops, const ListenSettings& settings, HandlerFactory factory,
             const std::vector<std::string>& protocols)
        : loops_(loops),
          settings_(settings),
          factory_(std::move(factory)),
          tls_(settings.tls ? TlsContext::server(*settings.tls, protocols) : nullptr),
          acceptor_(loops.first().context()) {
        ErrorCode error = bind(settings.endpoint.port);
        if (error && settings.or_any_port) {
            error = bind(0);
        }
        if (error) {
            throw BadInput(fmt::format("cannot listen on {}: {}", settings.endpoint.text(), error.message()));
        }
        settings_.endpoint.port = acceptor_.local_endpoint().port();
    }

    const Endpoint& endpoint() const { return settings_.endpoint; }

    void accept() {
        acceptor_.async_wait(tcp::acceptor::wait_read, [self = shared_from_this()](const ErrorCode& error) {
            if (!error) {
                self->accept_all();
            }
        });
    }

    void stop() {
        loops_.first().post([self = shared_from_this()] {
            ErrorCode ignored;
            self->acceptor_.close(ignored);
            self->pause_.cancel();
        });
    }

private:
    ErrorCode bind(std::uint16_t port) {
        try {
            tcp::resolver resolver(acceptor_.get_executor());
            const tcp::endpoint local =
                *resolver.resolve(settings_.endpoint.host, std::to_string(port)).begin();
            if (settings_.is_sctp) {
                acceptor_ = tcp::acceptor(acceptor_.get_executor(), local.protocol(),
                                          open_sctp(local.protocol().family()));
                acceptor_.bind(local);
                acceptor_.listen();
            } else {
                acceptor_ = tcp::acceptor(acceptor_.get_executor(), local, true);
            }
            acceptor_.non_blocking(true);
            return {};
        } catch (const boost::system::system_error& error) {
            return error.code();
        }
    }

    void accept_all() {
        // A few at a time, so that a storm of connections does not keep this loop from its answers.
        constexpr int batch = 32;
        for (int i = 0; i < batch; ++i) {
            EventLoop& loop = loops_.at(turn_);
            Socket socket(loop.context());
            ErrorCode error;
            acceptor_.accept(socket, error);
            if (error == asio::error::would_block || !acceptor_.is_open()) {
                break;
            }
            if (error) {
                // Most likely no file descriptor is left, and trying again at once would only spin.
                log::warning("cannot accept", {{"listener", endpoint().text()}, {"cause", error.message()}});
                pause_ = loops_.first().after(Duration(100), [self = shared_from_this()] { self->accept(); });
                return;
            }
            if (static_cast<std::size_t>(seat_.use_count()) > settings_.most_connections) {
                log::warning("refused a connection beyond max_connections",
                             {{"listener", endpoint().text()}});
                continue;
            }
            ++turn_;
            hand_over(loop, std::move(socket));
        }
        accept();
    }

    void hand_over(EventLoop& loop, Socket socket) {
        constexpr Duration handshake_limit = std::chrono::seconds(10);
        Setup setup{.tls = tls_ ? std::make_unique<TlsSession>(tls_, "") : nullptr,
                    .handshake_limit = std::min(handshake_limit, settings_.idle_limit),
                    .idle_limit = settings_.idle_limit,
                    .factory = factory_,
                    .failed =
                        [](const Peer& peer, std::string_view cause) {
                            log::warning("no TLS session",
                                         {{"peer", peer.endpoint.text()}, {"cause", cause}});
                        },
                    .seat = seat_};
        serve_socket(loop, std::move(socket), std::move(setup));
    }

    Loops& loops_;
    ListenSettings settings_;
    HandlerFactory factory_;
    std::shared_ptr<TlsContext> tls_;
    tcp::acceptor acceptor_;
    /// Each connection holds a copy, so its use count tells how many there are.
    std::shared_ptr<void> seat_ = std::make_shared<int>();
    std::size_t turn_ = 0;
    Timer pause_;
};

Listener::Listener(Loops& loops, const ListenSettings& settings, HandlerFactory factory,
                   const std::vector<std::string>& protocols)
    : acceptor_(std::make_shared<Acceptor>(loops, settings, std::move(factory), protocols)) {
    acceptor_->accept();
}

Listener::~Listener() {
    acceptor_->stop();
}

const Endpoint& Listener::endpoint() const {
    return acceptor_->endpoint();
}

}  // namespace haligate::net
