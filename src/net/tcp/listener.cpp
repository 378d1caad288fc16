#include <fmt/core.h>
#include <sys/resource.h>

#include "haligate/base/error.hpp"
#include "net/tcp/sctp.hpp"
#include "net/tcp/socket.hpp"
#include "support/log.hpp"

namespace haligate::net {
namespace {

/// The kernel hands out the lowest free number, so a high one shows that few are left. The last few are kept
/// for the store, and for the links on which location is fetched.
bool is_reserved(int descriptor) {
    constexpr rlim_t most_reserved = 64;
    rlimit limit{};
    return getrlimit(RLIMIT_NOFILE, &limit) == 0 &&
           static_cast<rlim_t>(descriptor) >= limit.rlim_cur - std::min(most_reserved, limit.rlim_cur / 8);
}

}  // namespace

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
                self->take_turn();
            }
        });
    }

    void open() {
        door_ = &loops_.lobby().add_door(loops_.first(), [weak = weak_from_this()] {
            if (const auto self = weak.lock()) {
                // Those whom the kernel has let in believe that they are connected.
                constexpr int longest_backlog = 4096;
                self->accept_some(longest_backlog);
                self->close();
            }
        });
        accept();
    }

    void stop() {
        loops_.first().post([self = shared_from_this()] { self->close(); });
    }

private:
    void close() {
        ErrorCode ignored;
        acceptor_.close(ignored);
        pause_.cancel();
    }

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

    void take_turn() {
        // A few at a time, so that a storm of connections does not keep this loop from its answers.
        constexpr int batch = 32;
        if (const std::optional<Duration> pause = accept_some(batch)) {
            pause_ = loops_.first().after(*pause, [self = shared_from_this()] { self->accept(); });
        } else {
            accept();
        }
    }

    /// Gives the pause to make, if trying again at once would only spin.
    std::optional<Duration> accept_some(int most) {
        for (int i = 0; i < most && acceptor_.is_open(); ++i) {
            EventLoop& loop = settings_.is_apart ? loops_.apart(turn_) : loops_.at(turn_);
            Socket socket(loop.context());
            tcp::endpoint remote;
            ErrorCode error;
            acceptor_.accept(socket, remote, error);
            if (error == asio::error::would_block) {
                break;
            }
            if (error == asio::error::connection_aborted) {
                continue;
            }
            if (error) {
                // Most likely no file descriptor is left.
                return Duration(loops_.lobby().free_descriptor("") ? 1 : 100);
            }
            if (has_room_for(socket, remote)) {
                ++turn_;
                hand_over(loop, std::move(socket));
            }
        }
        return std::nullopt;
    }

    bool has_room_for(Socket& socket, const tcp::endpoint& remote) {
        const std::string address = to_endpoint(remote).host;
        Lobby& lobby = loops_.lobby();
        return lobby.make_room(*door_, settings_.most_connections, address) &&
               (!is_reserved(socket.native_handle()) || lobby.free_descriptor(address));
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
                    .door = door_,
                    .message_limit = settings_.message_limit};
        serve_socket(loop, std::move(socket), std::move(setup));
    }

    Loops& loops_;
    ListenSettings settings_;
    HandlerFactory factory_;
    std::shared_ptr<TlsContext> tls_;
    tcp::acceptor acceptor_;
    Lobby::Door* door_ = nullptr;
    std::size_t turn_ = 0;
    Timer pause_;
};

Listener::Listener(Loops& loops, const ListenSettings& settings, HandlerFactory factory,
                   const std::vector<std::string>& protocols)
    : acceptor_(std::make_shared<Acceptor>(loops, settings, std::move(factory), protocols)) {
    acceptor_->open();
}

Listener::~Listener() {
    acceptor_->stop();
}

const Endpoint& Listener::endpoint() const {
    return acceptor_->endpoint();
}

}  // namespace haligate::net
