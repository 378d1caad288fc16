#pragma once

#include <string>

#include "net/connection.hpp"

namespace haligate::kit {

/// Keeps what a handler sends, for testing a protocol without a socket.
class FakeConnection final : public net::Connection {
public:
    explicit FakeConnection(Scheduler& scheduler) : scheduler_(scheduler) {}

    void send(std::string_view bytes) override { sent += closed ? "" : bytes; }
    void close() override { closed = true; }
    void keep_alive() override { ++whole_messages; }
    const net::Peer& peer() const override { return remote; }
    Scheduler& loop() override { return scheduler_; }

    net::Peer remote{{"127.0.0.1", 40'000}};
    std::string sent;
    bool closed = false;
    int whole_messages = 0;

private:
    Scheduler& scheduler_;
};

}  // namespace haligate::kit
