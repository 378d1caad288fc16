#include <array>
#include <utility>

#include "haligate/base/error.hpp"
#include "net/tcp/socket.hpp"
#include "support/log.hpp"

namespace haligate::net {
namespace {

/// A peer with this much unsent is not read from until it catches up.
constexpr std::size_t longest_backlog = 1 << 20;
/// Closing a socket with unread input resets it, and the peer may then lose our last answer.
constexpr Duration linger_limit = std::chrono::seconds(2);

Endpoint to_endpoint(const tcp::endpoint& endpoint) {
    asio::ip::address address = endpoint.address();
    if (address.is_v6() && address.to_v6().is_v4_mapped()) {
        address = asio::ip::make_address_v4(asio::ip::v4_mapped, address.to_v6());
    }
    return {address.to_string(), endpoint.port()};
}

class TcpConnection final : public Connection, public std::enable_shared_from_this<TcpConnection> {
public:
    TcpConnection(EventLoop& loop, Socket socket, Setup setup)
        : loop_(loop), socket_(std::move(socket)), setup_(std::move(setup)) {}

    void start() {
        ErrorCode error;
        socket_.set_option(tcp::no_delay(true), error);
        socket_.set_option(tcp::socket::keep_alive(true), error);
        socket_.non_blocking(true, error);
        peer_.endpoint = to_endpoint(socket_.remote_endpoint(error));
        peer_.our_address = to_endpoint(socket_.local_endpoint(error)).host;
        keep_alive();
        check_idle_in(setup_.tls ? setup_.handshake_limit : setup_.idle_limit);
        take_in({});
    }

    void send(std::string_view bytes) override {
        if (phase_ != Phase::open) {
            return;
        }
        if (setup_.tls) {
            plain_output_ += bytes;
        } else {
            output_ += bytes;
        }
        if (!corked_) {
            keep_alive_for_late_answer();
            flush();
        }
    }

    void close() override {
        if (phase_ == Phase::open) {
            phase_ = Phase::closing;
            if (!corked_) {
                flush();
            }
        }
    }

    void keep_alive() override { last_message_ = loop_.uptime(); }
    const Peer& peer() const override { return peer_; }
    Scheduler& loop() override { return loop_; }

private:
    enum class Phase { open, closing, lingering, ended };

    void keep_alive_for_late_answer() {
        if (peer_ended_) {
            loop_.post([self = shared_from_this()] { self->close_if_nothing_owed(); });
        } else if (was_owing_) {
            keep_alive();
        }
    }

    void read() {
        if (reading_ || peer_ended_ || phase_ == Phase::ended || output_.size() > longest_backlog) {
            return;
        }
        reading_ = true;
        socket_.async_read_some(asio::buffer(input_),
                                [self = shared_from_this()](const ErrorCode& error, std::size_t count) {
                                    self->reading_ = false;
                                    self->on_read(error, count);
                                });
    }

    void on_read(const ErrorCode& error, std::size_t count) {
        if (error == asio::error::eof && phase_ != Phase::lingering) {
            peer_ended_ = true;
            cause_ = "the peer closed the connection";
            close_if_nothing_owed();
        } else if (error) {
            end(error.message());
        } else if (phase_ == Phase::open) {
            take_in({input_.data(), count});
        } else {
            read();
        }
    }

    void take_in(std::string_view bytes) {
        corked_ = true;
        try {
            if (setup_.tls) {
                deliver(setup_.tls->receive(bytes));
            } else {
                deliver(bytes);
            }
        } catch (const std::exception& error) {
            if (handler_ && dynamic_cast<const BadInput*>(&error) == nullptr) {
                log::error("a connection failed", {{"peer", peer_.endpoint.text()}, {"cause", error.what()}});
            }
            cause_ = error.what();
            close();
        }
        if (setup_.tls && setup_.tls->peer_has_ended()) {
            on_read(asio::error::eof, 0);
        }
        corked_ = false;
        was_owing_ = handler_ && handler_->owes_answer();
        flush();
        read();
    }

    void deliver(std::string_view bytes) {
        if (!handler_ && (!setup_.tls || setup_.tls->is_established())) {
            if (setup_.tls) {
                setup_.tls->describe(peer_);
                check_idle_in(setup_.idle_limit);
            }
            setup_.failed = {};
            handler_ = setup_.factory(*this);
            if (!handler_) {
                close();
                return;
            }
            handler_->on_open();
        }
        if (!bytes.empty() && phase_ == Phase::open) {
            handler_->on_data(bytes);
        }
    }

    void close_if_nothing_owed() {
        if (!handler_ || !handler_->owes_answer()) {
            close();
        }
    }

    void flush() {
        if (phase_ >= Phase::lingering) {
            return;
        }
        if (const auto& tls = setup_.tls) {
            if (!plain_output_.empty()) {
                tls->send(std::exchange(plain_output_, {}));
            }
            if (phase_ == Phase::closing && tls->is_established()) {
                tls->shut_down();
            }
            tls->drain(output_);
        }
        ErrorCode error;
        if (!output_.empty() && !awaiting_room_) {
            output_.erase(0, socket_.write_some(asio::buffer(output_), error));
        }
        if (error && error != asio::error::would_block) {
            end(error.message());
        } else if (!output_.empty()) {
            await_room();
        } else if (phase_ == Phase::closing) {
            linger();
        }
    }

    void await_room() {
        if (!std::exchange(awaiting_room_, true)) {
            socket_.async_wait(Socket::wait_write, [self = shared_from_this()](const ErrorCode&) {
                self->awaiting_room_ = false;
                self->flush();
                self->read();
            });
        }
    }

    void linger() {
        if (peer_ended_) {
            end("");
            return;
        }
        ErrorCode ignored;
        socket_.shutdown(Socket::shutdown_send, ignored);
        phase_ = Phase::lingering;
        release_handler();
        check_idle_in(linger_limit);
        read();
    }

    void check_idle_in(Duration delay) {
        idle_timer_ = loop_.after(delay, [self = shared_from_this()] { self->check_idle(); });
    }

    void check_idle() {
        const Duration left = last_message_ + setup_.idle_limit - loop_.uptime();
        if (!handler_ || phase_ != Phase::open) {
            end("it timed out");
        } else if (left > Duration::zero()) {
            check_idle_in(left);
        } else if (handler_->owes_answer() && output_.empty()) {
            check_idle_in(setup_.idle_limit);
        } else {
            end("it was idle for too long");
        }
    }

    void end(std::string cause) {
        if (std::exchange(phase_, Phase::ended) == Phase::ended) {
            return;
        }
        if (cause_.empty()) {
            cause_ = std::move(cause);
        }
        ErrorCode ignored;
        socket_.close(ignored);
        release_handler();
        idle_timer_.cancel();
    }

    /// Later, because the handler may be the caller.
    void release_handler() {
        loop_.post([self = shared_from_this()] {
            const std::string_view cause =
                self->cause_.empty() ? "we closed the connection" : std::string_view(self->cause_);
            if (const auto handler = std::exchange(self->handler_, nullptr)) {
                handler->on_close(cause);
            } else if (const auto failed = std::exchange(self->setup_.failed, nullptr)) {
                failed(self->peer_, cause);
            }
        });
    }

    EventLoop& loop_;
    Socket socket_;
    Setup setup_;
    Peer peer_;
    Phase phase_ = Phase::open;
    bool corked_ = false;
    bool reading_ = false;
    bool awaiting_room_ = false;
    bool peer_ended_ = false;
    bool was_owing_ = false;
    Duration last_message_{};
    Timer idle_timer_;
    std::string cause_;
    std::string plain_output_;
    std::string output_;
    std::array<char, 4096> input_{};
    std::shared_ptr<StreamHandler> handler_;
};

}  // namespace

void serve_socket(EventLoop& loop, Socket socket, Setup setup) {
    loop.dispatch([connection = std::make_shared<TcpConnection>(loop, std::move(socket), std::move(setup))] {
        connection->start();
    });
}

}  // namespace haligate::net
