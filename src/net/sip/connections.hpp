#pragma once

#include <array>
#include <list>
#include <memory>
#include <string>
#include <unordered_map>

#include <dirent.h>

#include "net/listen_settings.hpp"
#include "net/sip/sofia.hpp"

namespace haligate::net::sip {

struct Stack;

/// Keeps TCP and TLS connections within their limits. sofia-sip neither counts nor lists them, lets one that
/// trickles or never reads stay for ever, and spins when it cannot accept.
class Connections {
public:
    /// The most messages that sofia-sip can hold for a peer that is not reading.
    static constexpr unsigned longest_queue = 1000;

    /// Whoever holds one keeps its connection from the idle limit.
    struct Line {
        tport_t* transport = nullptr;
        std::string host;
        Duration last_used{};
    };

    explicit Connections(Stack& stack);
    ~Connections();
    Connections(const Connections&) = delete;
    Connections& operator=(const Connections&) = delete;

    void guard_listener(int descriptor, bool is_secure, std::uint16_t port, const ListenSettings& settings);
    /// Starts its idle limit afresh. Null for UDP.
    std::shared_ptr<Line> use(tport_t* transport);
    /// Does a part of the work of finding connections and closing some. Returns when to call it again.
    Duration sweep();

private:
    struct Listener {
        std::uint16_t port = 0;
        ListenSettings settings;
        std::unique_ptr<SocketWatch> watch;
    };

    void turn_away_if_out_of_descriptors(int listener);
    bool has_any() const;
    void discover(int descriptor);
    void enforce_limits();
    /// Empty if it may stay.
    std::string_view fault_of(const Line& line, const ListenSettings& settings, Duration now) const;

    Stack& stack_;
    /// TCP's, then TLS's.
    std::array<Listener, 2> listeners_;
    /// Both are opened beforehand, because they are needed most when nothing can be.
    std::unique_ptr<DIR, int (*)(DIR*)> descriptors_;
    int spare_descriptor_;
    bool is_mid_sweep_ = false;
    std::size_t turned_away_ = 0;
    /// In the order in which they were found.
    std::list<std::shared_ptr<Line>> lines_;
    std::unordered_map<tport_t*, std::weak_ptr<Line>> by_transport_;
};

}  // namespace haligate::net::sip
