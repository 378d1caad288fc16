#include <array>
#include <utility>

#include "haligate/base/error.hpp"
#include "net/tcp/socket.hpp"
#include "support/log.hpp"
#include "support/turns.hpp"

namespace haligate::net {
namespace {

/// A peer with this much unsent is not read from until it catches up.
constexpr std::size_t longest_backlog = 1 << 20;
/// What it is sent unasked can still pile up, and this much ends the connection.
constexpr std::size_t longest_output = 64 << 20;
/// In a drain, a request that has begun to arrive has this long to do so, and a peer this long to close.
constexpr Duration drain_grace = std::chrono::seconds(1);
constexpr Duration drain_step = std::chrono::milliseconds(20);
constexpr Duration drain_linger = std::chrono::milliseconds(200);
/// Closing a socket with unread input resets it, and the peer may then lose our last answer.
constexpr Duration linger_limit = std::chrono::seconds(2);

class TcpConnection final : public Connection,
                            public Lobby::Guest,
                            public std::enable_shared_from_this<TcpConnection> {
public:
    TcpConnection(EventLoop& loop, Socket socket, Setup setup)
        : loop_(loop), socket_(std::move(socket)), setup_(std::move(setup)) {}

    /// On the thread that accepted it, so that the next connection finds it counted.
    void take_seat() {
        ErrorCode error;
        peer_.endpoint = to_endpoint(socket_.remote_endpoint(error));
        if (setup_.door != nullptr) {
            seat_.emplace(*setup_.door, peer_.endpoint.host, weak_from_this(), loop_);
        }
    }

    void start() {
        ErrorCode error;
        socket_.set_option(tcp::no_delay(true), error);
        socket_.set_option(tcp::socket::keep_alive(true), error);
        socket_.non_blocking(true, error);
        peer_.our_address = to_endpoint(socket_.local_endpoint(error)).host;
        last_message_ = loop_.uptime();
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

    void keep_alive() override {
        last_message_ = loop_.uptime();
        message_began_.reset();
        has_whole_message_ = true;
        if (!std::exchange(has_spoken_, true) && seat_) {
            seat_->note_speech();
        }
    }

    const Peer& peer() const override { return peer_; }
    Scheduler& loop() override { return loop_; }

    void displace() override { end("its place was needed for another connection"); }

    void drain() override {
        if (!drain_began_ && phase_ != Phase::ended) {
            drain_began_ = loop_.uptime();
            if (handler_ && phase_ == Phase::open) {
                handler_->on_drain();
            }
            check_idle();
        }
    }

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

    void read_later(turns::Lane lane) {
        reading_ = true;
        turns::take_later(loop_, lane, [weak = weak_from_this()] {
            if (const auto self = weak.lock()) {
                self->reading_ = false;
                self->read();
            }
        });
    }

    void on_read(const ErrorCode& error, std::size_t count) {
        if (error == asio::error::eof && phase_ != Phase::lingering) {
            peer_ended_ = true;
            cause_ = "the peer closed the connection";
            close_if_nothing_owed();
        } else if (error) {
            end(error.message());
        } else if (phase_ == Phase::open && !is_past_drain_grace()) {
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
        const turns::Lane lane = turns::end_turn();
        bytes.size() == input_.size() ? read_later(lane) : read();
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
            if (drain_began_) {
                handler_->on_drain();
            }
        }
        if (!bytes.empty() && phase_ == Phase::open) {
            has_whole_message_ = false;
            handler_->on_data(bytes);
            if (!has_whole_message_ && !message_began_) {
                begin_message();
            }
        }
    }

    void begin_message() {
        message_began_ = loop_.uptime();
        if (deadline() < next_check_) {
            check_idle_in(deadline() - *message_began_);
        }
    }

    Duration deadline() const {
        const Duration idle = last_message_ + setup_.idle_limit;
        return message_began_ && setup_.message_limit
                   ? std::min(idle, *message_began_ + *setup_.message_limit)
                   : idle;
    }

    bool has_unread_input() const {
        ErrorCode ignored;
        return socket_.available(ignored) > 0;
    }

    bool is_past_drain_grace() const { return drain_began_ && loop_.uptime() >= *drain_began_ + drain_grace; }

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
        } else if (output_.size() > longest_output) {
            end("it does not read what it is sent");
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
        check_idle_in(drain_began_ ? drain_linger : linger_limit);
        read();
    }

    void check_idle_in(Duration delay) {
        if (drain_began_ && phase_ != Phase::lingering) {
            delay = drain_step;
        }
        next_check_ = loop_.uptime() + delay;
        idle_timer_ = loop_.after(delay, [self = shared_from_this()] { self->check_idle(); });
    }

    /// A peer that was heard a moment ago may have its next request on the way.
    void close_if_drained() {
        const Duration quiet = loop_.uptime() - last_message_;
        const bool expects_more =
            message_began_ || has_unread_input() || quiet < (has_spoken_ ? drain_step : drain_linger);
        check_idle_in(drain_step);
        if (!expects_more || is_past_drain_grace()) {
            close_if_nothing_owed();
        }
    }

    void check_idle() {
        const Duration left = deadline() - loop_.uptime();
        if (drain_began_ && phase_ < Phase::lingering) {
            close_if_drained();
        } else if (!handler_ || phase_ != Phase::open) {
            end("it timed out");
        } else if (left > Duration::zero()) {
            check_idle_in(left);
        } else if (handler_->owes_answer() && output_.empty()) {
            check_idle_in(setup_.idle_limit);
        } else if (reading_ && has_unread_input() && -left < setup_.idle_limit) {
            // It is we who are late.
            check_idle_in(std::chrono::seconds(1));
        } else {
            end(message_began_ ? "it took too long over a message" : "it was idle for too long");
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
        seat_.reset();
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
    bool has_spoken_ = false;
    /// Of the bytes that are being delivered.
    bool has_whole_message_ = false;
    Duration last_message_{};
    /// Set while a message has arrived in part.
    std::optional<Duration> message_began_;
    std::optional<Duration> drain_began_;
    Duration next_check_{};
    std::optional<Lobby::Seat> seat_;
    Timer idle_timer_;
    std::string cause_;
    std::string plain_output_;
    std::string output_;
    /// One read is one turn on the loop, so its size bounds how long a peer can keep the others waiting.
    std::array<char, 4096> input_{};
    std::shared_ptr<StreamHandler> handler_;
};

}  // namespace

Endpoint to_endpoint(const tcp::endpoint& endpoint) {
    asio::ip::address address = endpoint.address();
    if (address.is_v6() && address.to_v6().is_v4_mapped()) {
        address = asio::ip::make_address_v4(asio::ip::v4_mapped, address.to_v6());
    }
    return {address.to_string(), endpoint.port()};
}

void serve_socket(EventLoop& loop, Socket socket, Setup setup) {
    auto connection = std::make_shared<TcpConnection>(loop, std::move(socket), std::move(setup));
    connection->take_seat();
    loop.dispatch([connection = std::move(connection)] { connection->start(); });
}

}  // namespace haligate::net
