#include "net/diameter/free/library.hpp"

#include <array>
#include <cstddef>
#include <cstdlib>
#include <cstring>
#include <mutex>
#include <shared_mutex>
#include <thread>

#include <fcntl.h>
#include <netinet/tcp.h>

#include "haligate/base/text.hpp"
#include "net/diameter/free/setup.hpp"
#include "support/log.hpp"

namespace haligate::net::free_diameter {
namespace {

/// The library's threads run until the process ends, so these have nothing to destroy.
std::shared_mutex gate;
Events* listener = nullptr;

/// The library forgets the certificate of a peer that it dialled as it reads the CEA. One thread does both.
thread_local std::optional<Neighbour> dialled;

/// For every call from the library: it cancels threads at will, and no exception can pass through it.
template <typename Function>
void tell(const Function& function) {
    int cancellation = 0;
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancellation);
    run_guarded([&] {
        const std::shared_lock lock(gate);
        if (listener != nullptr) {
            function(*listener);
        }
    });
    pthread_setcancelstate(cancellation, nullptr);
}

/// The library is shown no application's AVPs, but a peer may put a subscriber's number anywhere.
std::string without_long_numbers(std::string_view text) {
    constexpr std::string_view digits = "0123456789";
    std::string masked(text.substr(0, text.find('\n')));
    for (std::size_t start = masked.find_first_of(digits); start != std::string::npos;) {
        const std::size_t end = std::min(masked.find_first_not_of(digits, start), masked.size());
        if (end - start > 5) {
            masked.replace(start, end - start, end - start, '#');
        }
        start = masked.find_first_of(digits, end);
    }
    return masked;
}

void on_log(int level, const char* format, va_list arguments) {
    if (level < FD_LOG_ERROR) {
        return;
    }
    std::array<char, 256> text{};
    std::vsnprintf(text.data(), text.size(), format, arguments);
    // It calls each step of an ordinary disconnection an error.
    tell([&](Events& /*events*/) {
        log::write(level == FD_LOG_FATAL ? log::Level::error : log::Level::debug, "freeDiameter",
                   {{"says", without_long_numbers(text.data())}});
    });
}

/// The library's list of a peer's addresses holds what the peer claims, so the socket itself is asked.
Neighbour connection_of(peer_hdr& peer) {
    std::array<char, 64> description{};
    fd_peer_cnx_proto_info(&peer, description.data(), description.size());
    const std::string_view text = description.data();  // such as "TCP,TLS,soc#7"
    const auto number = static_cast<int>(parse_integer(text.substr(text.find('#') + 1)).value_or(-1));
    const auto socket = std::make_shared<Descriptor>(fcntl(number, F_DUPFD_CLOEXEC, 0));
    return {.remote = {.endpoint = socket->remote(),
                       .certificate_names = certificate_names(peer.info),
                       .has_certificate = peer.info.runtime.pir_cert_list_size > 0},
            .socket = socket};
}

Neighbour with_capabilities(Neighbour neighbour, const peer_info& info) {
    neighbour.origin = {info.pi_diamid, info.runtime.pir_realm != nullptr ? info.runtime.pir_realm : ""};
    neighbour.is_relay = info.runtime.pir_relay != 0;
    return neighbour;
}

int validate(peer_info* info, int* verdict, int (** /*after_handshake*/)(peer_info*)) {
    auto* peer = reinterpret_cast<peer_hdr*>(reinterpret_cast<char*>(info) - offsetof(peer_hdr, info));
    *verdict = -1;
    tell([&](Events& events) {
        *verdict = events.admits(with_capabilities(connection_of(*peer), *info)) ? 1 : -1;
    });
    // Only one port is open, and that decides on TLS.
    info->config.pic_flags.sec = PI_SEC_NONE;
    // Or it would dismiss an MME that had reported no call for an hour.
    info->config.pic_lft = 20 * 365 * 24 * 3600;
    return 0;
}

void on_connected(Events& events, peer_hdr& peer, bool is_dialled) {
    Neighbour neighbour = with_capabilities(is_dialled ? dialled.value() : connection_of(peer), peer.info);
    neighbour.is_dialled = is_dialled;
    if (!events.admits(neighbour)) {
        neighbour.socket->hang_up();
        return;
    }
    const int on = 1;
    setsockopt(neighbour.socket->number(), IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
    events.on_connected(std::move(neighbour));
}

msg_hdr& header_of(msg* message) {
    msg_hdr* header = nullptr;
    fd_msg_hdr(message, &header);
    return *header;
}

template <typename Predicate>
void remove_avps(msg* message, const Predicate& is_unwanted) {
    msg_or_avp* next = nullptr;
    fd_msg_browse_internal(message, MSG_BRW_FIRST_CHILD, &next, nullptr);
    while (auto* current = static_cast<avp*>(next)) {
        fd_msg_browse_internal(current, MSG_BRW_NEXT, &next, nullptr);
        if (is_unwanted(current)) {
            fd_msg_free(current);
        }
    }
}

/// The library would refuse a whole report for one AVP that is unknown or of the wrong size, or for another
/// Destination-Host. So our codec gets the octets, and the library carries a husk to discard().
void hollow_out(msg* message) {
    remove_avps(message, [](avp* /*any*/) { return true; });
    header_of(message).msg_code = husk_command;
    header_of(message).msg_appl = reinterpret_cast<fd_app*>(fd_g_config->cnf_apps.next)->appid;
    header_of(message).msg_flags &= CMD_FLAG_REQUEST | CMD_FLAG_PROXIABLE;

    const avp_code_t code = diameter::tag::destination_realm.code;
    dict_object* model = nullptr;
    avp* realm = nullptr;
    avp_value value{
        .os = {reinterpret_cast<std::uint8_t*>(fd_g_config->cnf_diamrlm), fd_g_config->cnf_diamrlm_len}};
    fd_dict_search(fd_g_config->cnf_dict, DICT_AVP, AVP_BY_CODE, &code, &model, ENOENT);
    fd_msg_avp_new(model, 0, &realm);
    fd_msg_avp_setvalue(realm, &value);
    fd_msg_avp_add(message, MSG_BRW_FIRST_CHILD, realm);
}

std::string octets_of(msg* message) {
    std::uint8_t* buffer = nullptr;
    std::size_t size = 0;
    require(fd_msg_bufferize(message, &buffer, &size), "hand over a message");
    std::string octets(reinterpret_cast<const char*>(buffer), size);
    std::free(buffer);
    return octets;
}

void on_received(msg* message, peer_hdr& peer) {
    const msg_hdr& header = header_of(message);
    const bool is_request = (header.msg_flags & CMD_FLAG_REQUEST) != 0;
    if (fd_msg_is_routable(message) == 0) {
        if (!is_request) {
            // The library aborts the process on a faulty answer whose Result-Code it has not yet read.
            remove_avps(message,
                        [](avp* any) { return fd_msg_parse_dict(any, fd_g_config->cnf_dict, nullptr) != 0; });
        }
        if (!is_request && header.msg_code == CC_CAPABILITIES_EXCHANGE) {
            tell([&](Events& /*events*/) { dialled = connection_of(peer); });
        }
        return;
    }
    tell([&](Events& events) {
        std::string octets = octets_of(message);
        diameter::Message read = diameter::Message::parse(octets);
        if (msg* query = nullptr; !is_request && fd_msg_answ_getq(message, &query) == 0) {
            // The library gave the request an identifier of its own, and has put ours back.
            read.hop_by_hop = header_of(query).msg_hbhid;
        }
        events.on_message(peer.info.pi_diamid, std::move(read), std::move(octets));
    });
    hollow_out(message);
}

void on_hook(fd_hook_type type, msg* message, peer_hdr* peer, void* other, fd_hook_permsgdata* /*data*/,
             void* /*registered*/) {
    if (type == HOOK_MESSAGE_RECEIVED && peer != nullptr) {
        on_received(message, *peer);
    } else if (type == HOOK_PEER_CONNECT_SUCCESS) {
        DiamId_t source = nullptr;
        fd_msg_source_get(message, &source, nullptr);
        // The message is the CEA, which has a source only if the peer sent it.
        tell([&](Events& events) { on_connected(events, *peer, source != nullptr); });
        dialled.reset();
    } else if (type == HOOK_PEER_CONNECT_FAILED) {
        tell([&](Events& events) {
            events.on_failed(peer != nullptr ? peer->info.pi_diamid : "", static_cast<const char*>(other));
        });
    }
}

void discard_answer(void* /*data*/, msg** message) {
    fd_msg_free(*message);
    *message = nullptr;
}

void discard_unanswered(void* data, DiamId_t /*host*/, std::size_t /*size*/, msg** message) {
    discard_answer(data, message);
}

int discard(msg** message, avp* /*trigger*/, session* /*session*/, void* data, disp_action* /*action*/) {
    discard_answer(data, message);
    return 0;
}

/// A request's only candidate is the neighbour that we chose.
int accept_candidate(void* /*data*/, msg** /*message*/, fd_list* candidates) {
    for (fd_list* item = candidates->next; item != candidates; item = item->next) {
        reinterpret_cast<rtd_candidate*>(item)->score += FD_SCORE_FINALDEST;
    }
    return 0;
}

void send_request(msg*& request, std::string host) {
    // Longer than any caller waits. It only frees the library's copy.
    constexpr int forget_after_seconds = 15 * 60;
    const timespec deadline{.tv_sec = std::time(nullptr) + forget_after_seconds};
    rt_data* route = nullptr;
    fd_rtd_init(&route);
    fd_rtd_candidate_add(route, host.data(), host.size(), fd_g_config->cnf_diamrlm,
                         fd_g_config->cnf_diamrlm_len);
    fd_msg_rt_associate(request, route);
    fd_msg_send_timeout(&request, discard_answer, nullptr, discard_unanswered, &deadline);
}

/// The library sends an answer to wherever its request came from, so it is given one that stands in.
void send_answer(msg*& answer, std::string host) {
    msg* request = nullptr;
    require(fd_msg_new(nullptr, 0, &request), "make a message");
    header_of(request).msg_flags = CMD_FLAG_REQUEST;
    header_of(request).msg_hbhid = header_of(answer).msg_hbhid;
    fd_msg_source_set(request, host.data(), host.size());
    fd_msg_answ_associate(answer, request);
    fd_msg_send(&answer, nullptr, nullptr);
}

}  // namespace

void start(const DiameterSettings& node, const FreeDiameterSettings& own, Events& events) {
    listener = &events;
    require(fd_log_handler_register(on_log), "hand over its log");
    require(fd_core_initialize(), "start twice in one process");
    configure(node, own);

    // Every hook, because for one that nobody takes the library logs the whole message.
    constexpr std::uint32_t every_hook = (1U << (HOOK_LAST + 1U)) - 1;
    fd_hook_hdl* hooks = nullptr;
    require(fd_hook_register(every_hook, on_hook, nullptr, nullptr, &hooks), "take our hooks");
    require(fd_peer_validate_register(validate), "take our access rule");
    require(fd_disp_register(discard, DISP_HOW_ANY, nullptr, nullptr, nullptr), "take our handler");
    require(fd_rt_out_register(accept_candidate, nullptr, 0, nullptr), "take our routing rule");
    require(fd_core_start(), "listen on " + own.listener.endpoint.text());
    std::thread([] {
        fd_core_wait_shutdown_complete();
        tell([](Events& told) { told.on_death(); });
    }).detach();
}

void silence() {
    const std::scoped_lock lock(gate);
    listener = nullptr;
}

Standing standing_of(const std::string& host) {
    int state = STATE_ZOMBIE;
    // Not fd_peer_getbyid(), whose result may be freed at any moment.
    pthread_rwlock_rdlock(&fd_g_peers_rw);
    for (fd_list* item = fd_g_peers.next; item != &fd_g_peers; item = item->next) {
        if (auto* peer = reinterpret_cast<peer_hdr*>(item); host == peer->info.pi_diamid) {
            state = fd_peer_get_state(peer);
        }
    }
    pthread_rwlock_unlock(&fd_g_peers_rw);
    switch (state) {
        case STATE_OPEN:
            return Standing::open;
        case STATE_CLOSING_GRACE:
            return Standing::closing;
        case STATE_SUSPECT:
            return Standing::suspect;
        case STATE_OPEN_NEW:
        case STATE_REOPEN:
            return Standing::opening;
        default:
            return Standing::gone;
    }
}

void send(const std::string& host, std::string_view octets) {
    auto* buffer = static_cast<std::uint8_t*>(std::malloc(octets.size()));
    std::memcpy(buffer, octets.data(), octets.size());
    msg* message = nullptr;
    const int status = fd_msg_parse_buffer(&buffer, octets.size(), &message);
    // Each of these two is null once the library has taken it.
    std::free(buffer);
    require(status, "take a message");
    ((header_of(message).msg_flags & CMD_FLAG_REQUEST) != 0 ? send_request : send_answer)(message, host);
    fd_msg_free(message);
}

}  // namespace haligate::net::free_diameter
