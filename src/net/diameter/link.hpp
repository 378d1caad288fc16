#pragma once

#include "net/diameter/channel.hpp"
#include "net/standing_link.hpp"

namespace haligate::net {

/// One connection of our own stack: framing, capabilities and the watchdog. Use it only on its loop.
class DiameterLink final : public StreamHandler, public DiameterChannel {
public:
    struct Dialled {
        std::size_t peer = 0;
        StandingLink* dialler = nullptr;
    };

    /// `dialled` is nothing if the neighbour connected to us.
    DiameterLink(std::shared_ptr<DiameterNeighbours> neighbours, Connection& connection,
                 std::optional<Dialled> dialled);

    void on_open() override;
    void on_data(std::string_view bytes) override;
    void on_close(std::string_view cause) override;
    bool owes_answer() const override { return owed() > 0; }
    void review() override;
    void on_drain() override;

private:
    void send(std::string_view octets) override;
    void take(std::string_view octets);
    void meet(const diameter::Message& capabilities);
    std::optional<std::size_t> find_peer(const diameter::Origin& claimed) const;
    void watch();
    void drop(std::string cause);
    diameter::Message with_capabilities(diameter::Message message) const;

    Connection& connection_;
    std::optional<Dialled> dialled_;
    std::string claimed_host_;
    std::string input_;
    /// Why we ended the connection, if we did.
    std::string fault_;
    Duration last_heard_{};
    bool is_probing_ = false;
    Timer timer_;
};

}  // namespace haligate::net
