#pragma once

#include <deque>
#include <memory>
#include <string_view>
#include <vector>

#include "net/sip/backlog.hpp"
#include "net/sip/sofia.hpp"
#include "support/text_map.hpp"

namespace haligate::net::sip {

struct Stack;

/// Reads the UDP socket in sofia-sip's place, which would take one datagram at a time, in order of arrival,
/// however far behind it was. It also remembers answers for repeated requests, in a twentieth of the 10 KB
/// that one of sofia-sip's transactions takes.
class UdpPort {
public:
    /// What becomes of a repeat of a request.
    struct Memory {
        std::string transaction;
        Duration until{};
        /// It goes to sofia-sip. Otherwise it gets `answer`, or nothing while that is empty.
        bool is_passed_on = true;
        std::string answer;
        /// The To tag that `answer` was given.
        std::string tag;
    };

    /// A request as it came, and its place in the port's memory.
    struct Arrival {
        Backlog::Item datagram;
        std::shared_ptr<Memory> memory;
    };

    /// `descriptor` is the socket of `transport`.
    UdpPort(Stack& stack, tport_t* transport, int descriptor);

    /// Hands sofia-sip the next few messages.
    void serve();
    int descriptor() const { return descriptor_; }
    bool is_behind() const { return !backlog_.empty(); }

    /// While sofia-sip is delivering a request, takes on the answering of its repeats. The result is empty if
    /// that is left to sofia-sip.
    Arrival take_arrival();
    /// Returns what was sent.
    const std::string& answer(const Arrival& arrival, const Response& response, std::string_view tag);
    /// Of the INVITE that a CANCEL names. Null if there is none.
    const Memory* memory_of_invite(const Datagram& cancel) const;

private:
    void read();
    bool has_room_for_refresh(const Endpoint& peer);
    /// False if sofia-sip must still see it.
    bool absorb_repeat(const Datagram& datagram, Memory& memory);
    /// Null if there is none.
    Memory* memory_of(std::string_view transaction) const;
    void forget_oldest(Duration now);
    std::shared_ptr<Memory> remember(std::string transaction, Duration now);
    void deliver(const Datagram& datagram);
    void refuse(const Datagram& datagram);
    void send(std::string_view bytes, const Endpoint& to) const;

    Stack& stack_;
    tport_t* transport_;
    int descriptor_;
    SocketWatch watch_;
    std::vector<char> buffers_;
    Backlog backlog_;
    Arrival arriving_;
    /// Oldest first.
    std::deque<std::shared_ptr<Memory>> memories_;
    TextMap<Memory*, std::string_view> by_transaction_;
    std::size_t remembered_bytes_ = 0;
};

}  // namespace haligate::net::sip
