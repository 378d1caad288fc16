#include "net/sip/udp_port.hpp"

#include <algorithm>
#include <utility>

#include <sofia-sip/msg_addr.h>
#include <sofia-sip/msg_buffer.h>

#include "net/sip/stack.hpp"

// What sofia-sip's own transports call with each message. It exports this, but installs no header for it.
extern "C" void tport_deliver(tport_t* transport, msg_t* message, msg_t* next, void* compressor,
                              su_time_t now);

namespace haligate::net::sip {
namespace {

constexpr std::size_t read_at_once = 16;
/// Reading is far cheaper than serving, so the socket's buffer empties, and the backlog chooses what is lost.
constexpr std::size_t reads_in_a_round = 64;
constexpr int served_in_a_round = 16;

/// RFC 3261's timer J.
constexpr Duration time_remembered = std::chrono::seconds(32);
constexpr std::size_t most_remembered_bytes = std::size_t{64} << 20U;

/// By this the ACK for a refusal is known, although the refusal is not remembered.
constexpr std::string_view refusal_tag = "haligate-busy";

/// With what it takes to keep and find one.
std::size_t size_of(const UdpPort::Memory& memory) {
    return memory.transaction.capacity() + memory.answer.capacity() + memory.tag.capacity() + 224;
}

su_sockaddr_t to_address(const Endpoint& endpoint) {
    su_sockaddr_t address{};
    const bool is_ip4 = inet_pton(AF_INET, endpoint.host.c_str(), &address.su_sin.sin_addr) == 1;
    if (!is_ip4) {
        inet_pton(AF_INET6, endpoint.host.c_str(), &address.su_sin6.sin6_addr);
    }
    address.su_family = is_ip4 ? AF_INET : AF_INET6;
    address.su_port = htons(endpoint.port);
    return address;
}

socklen_t size_of(const su_sockaddr_t& address) {
    return address.su_family == AF_INET ? sizeof address.su_sin : sizeof address.su_sin6;
}

}  // namespace

UdpPort::UdpPort(Stack& stack, tport_t* transport, int descriptor)
    : stack_(stack),
      transport_(transport),
      descriptor_(descriptor),
      watch_(stack.root, descriptor, [this] { read(); }),
      buffers_(read_at_once * longest_message),
      backlog_([this](const Datagram& datagram) { refuse(datagram); }) {
    tport_stall(transport);  // it still sends, and hears of ICMP errors
}

void UdpPort::read() {
    std::array<su_sockaddr_t, read_at_once> sources{};
    std::array<iovec, read_at_once> rooms{};
    std::array<mmsghdr, read_at_once> slots{};
    const Duration now = stack_.clock.uptime();
    int count = read_at_once;
    for (std::size_t round = 0; round < reads_in_a_round && count == read_at_once; ++round) {
        for (std::size_t i = 0; i < read_at_once; ++i) {
            rooms[i] = {&buffers_[i * longest_message], longest_message};
            slots[i].msg_hdr = {.msg_name = &sources[i],
                                .msg_namelen = sizeof sources[i],
                                .msg_iov = &rooms[i],
                                .msg_iovlen = 1};
        }
        count = recvmmsg(descriptor_, slots.data(), read_at_once, MSG_DONTWAIT, nullptr);
        for (std::size_t i = 0; std::cmp_less(i, count); ++i) {
            SU_CANONIZE_SOCKADDR(&sources[i]);
            auto datagram = std::make_unique<const Datagram>(
                std::string(&buffers_[i * longest_message], slots[i].msg_len), to_endpoint(sources[i]));
            if (datagram->method() != "ACK" || datagram->to_tag() != refusal_tag) {
                backlog_.add(std::move(datagram), now);
            }
        }
    }
}

void UdpPort::serve() {
    const Duration now = stack_.clock.uptime();
    forget_oldest(now);
    for (int served = 0; served < served_in_a_round; ++served) {
        Backlog::Item datagram = backlog_.next(now);
        if (!datagram) {
            return;
        }
        std::string transaction = datagram->method().empty() ? "" : datagram->transaction();
        Memory* known = transaction.empty() ? nullptr : memory_of(transaction);
        if (datagram->urgency() == Urgency::refresh && !has_room_for_refresh(datagram->source())) {
            refuse(*datagram);
        } else if (known == nullptr && datagram->expects_answer()) {
            arriving_ = {std::move(datagram), remember(std::move(transaction), now)};
            deliver(*arriving_.datagram);
            arriving_ = {};
        } else if (known == nullptr || !absorb_repeat(*datagram, *known)) {
            deliver(*datagram);
        }
    }
}

/// Within a dialog, each request does take one of sofia-sip's transactions, for at least 5 s.
bool UdpPort::has_room_for_refresh(const Endpoint& peer) {
    constexpr std::size_t most_transactions = 40'000;
    constexpr std::size_t most_each_second_from_one_peer = 4000;
    return stack_.kept_transactions < most_transactions &&
           ++stack_.account_of(peer)->refreshes <= most_each_second_from_one_peer;
}

bool UdpPort::absorb_repeat(const Datagram& datagram, Memory& memory) {
    if (datagram.method() == "ACK") {
        // sofia-sip forgets the INVITE now, and would take a straggling copy for a new call.
        return !std::exchange(memory.is_passed_on, false);
    }
    if (!memory.answer.empty()) {
        send(memory.answer, datagram.return_address());
    }
    return !memory.is_passed_on;
}

UdpPort::Memory* UdpPort::memory_of(std::string_view transaction) const {
    Memory* const* known = by_transaction_.find(transaction);
    return known == nullptr ? nullptr : *known;
}

void UdpPort::forget_oldest(Duration now) {
    while (!memories_.empty() &&
           (memories_.front()->until < now || remembered_bytes_ > most_remembered_bytes)) {
        Memory& oldest = *memories_.front();
        by_transaction_.erase(oldest.transaction);
        remembered_bytes_ -= size_of(oldest);
        oldest.until = {};
        memories_.pop_front();
    }
}

std::shared_ptr<UdpPort::Memory> UdpPort::remember(std::string transaction, Duration now) {
    const auto& memory = memories_.emplace_back(
        std::make_shared<Memory>(Memory{std::move(transaction), now + time_remembered}));
    by_transaction_[memory->transaction] = memory.get();
    remembered_bytes_ += size_of(*memory);
    return memory;
}

/// The datagram may be gone by the time this returns.
void UdpPort::deliver(const Datagram& datagram) {
    const auto size = static_cast<usize_t>(datagram.bytes().size());
    msg_t* message = nta_msg_create(stack_.agent, 0);
    std::ranges::copy(datagram.bytes(), static_cast<char*>(msg_buf_exact(message, size + 1)));
    msg_buf_commit(message, size, 1);
    const su_sockaddr_t source = to_address(datagram.source());
    msg_set_address(message, &source, size_of(source));
    if (msg_extract(message) == 0) {
        msg_mark_as_complete(message, MSG_FLG_ERROR);
    }
    tport_deliver(transport_, message, nullptr, nullptr, su_now());
}

UdpPort::Arrival UdpPort::take_arrival() {
    if (arriving_.memory) {
        arriving_.memory->is_passed_on = false;
    }
    return std::exchange(arriving_, {});
}

const std::string& UdpPort::answer(const Arrival& arrival, const Response& response, std::string_view tag) {
    Memory& memory = *arrival.memory;
    const std::size_t before = size_of(memory);
    memory.answer = arrival.datagram->answer(response, tag);
    memory.tag = tag;
    const bool is_forgotten = memory.until == Duration();
    remembered_bytes_ += is_forgotten ? 0 : size_of(memory) - before;
    send(memory.answer, arrival.datagram->return_address());
    return memory.answer;
}

const UdpPort::Memory* UdpPort::memory_of_invite(const Datagram& cancel) const {
    std::string transaction = cancel.transaction();
    transaction.replace(transaction.rfind(cancel.method()), cancel.method().size(), "INVITE");
    return memory_of(transaction);
}

void UdpPort::refuse(const Datagram& datagram) {
    static const Response busy = too_busy("Requests are coming faster than they can be served.");
    if (!datagram.can_be_refused()) {
        return;
    }
    // A request that has been taken on is not refused for being repeated.
    if (Memory* known = memory_of(datagram.transaction())) {
        absorb_repeat(datagram, *known);
        return;
    }
    ++stack_.refused;
    send(datagram.answer(busy, refusal_tag), datagram.return_address());
}

void UdpPort::send(std::string_view bytes, const Endpoint& to) const {
    const su_sockaddr_t address = to_address(to);
    // The first try may only bring word of an ICMP error that an earlier datagram drew.
    for (int tries = 0; tries < 2; ++tries) {
        if (sendto(descriptor_, bytes.data(), bytes.size(), MSG_DONTWAIT, &address.su_sa, size_of(address)) >=
            0) {
            return;
        }
    }
}

}  // namespace haligate::net::sip
