#include "net/sip/agent.hpp"

#include <algorithm>
#include <array>
#include <system_error>
#include <utility>

#include <fmt/core.h>
#include <openssl/err.h>
#include <poll.h>
#include <sofia-sip/su_log.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "haligate/base/text.hpp"
#include "net/sip/incoming.hpp"
#include "support/give_way.hpp"
#include "support/log.hpp"

namespace haligate::net::sip {
namespace {

void start_library() {
    su_init();
    // Its log would block on standard error, and quote callers' numbers and location URIs.
    su_log_redirect(su_log_default, [](void*, const char*, va_list) {}, nullptr);
    su_log_set_level(su_log_default, 0);
}

Header allowed_methods(const Stack& stack) {
    std::vector<std::string> methods{"OPTIONS"};
    for (const auto& [method, handler] : stack.handlers) {
        methods.push_back(method == "INVITE" ? "INVITE, ACK, CANCEL" : method);
    }
    return {"Allow", join(methods, ", ")};
}

void route(const Stack& stack, const std::shared_ptr<Incoming>& transaction, const sip_t& sip) {
    const std::string& method = transaction->request().method;
    if (method == "CANCEL") {
        transaction->cancel_invite();
    } else if (method == "NOTIFY" || sip.sip_to->a_tag != nullptr) {
        transaction->respond(refusal(481, "There is no such dialog."));
    } else if (stack.is_draining) {
        transaction->respond(refusal(503, "The gateway is stopping.", {{"Retry-After", "5"}}));
    } else if (const auto handler = stack.handlers.find(method); handler != stack.handlers.end()) {
        handler->second(transaction);
    } else if (method == "OPTIONS") {
        Response response{{stack.capabilities}};
        response.headers.push_back(allowed_methods(stack));
        transaction->respond(std::move(response));
    } else {
        transaction->respond({{{allowed_methods(stack)}}, 405});
    }
}

/// Takes what belongs to no dialog or transaction.
int receive(void* stack, nta_agent_t* /*agent*/, msg_t* message, sip_t* sip) {
    if (sip->sip_request == nullptr || sip->sip_request->rq_method == sip_method_ack) {
        msg_destroy(message);
        return 0;
    }
    run_guarded([&] {
        const auto transaction =
            Incoming::make(static_cast<Stack*>(stack)->shared_from_this(), message, nullptr, {});
        if (transaction->admit()) {
            route(*static_cast<Stack*>(stack), transaction, *sip);
        }
    });
    return 0;
}

}  // namespace

Stack::Stack(const Scheduler& agent_clock)
    : clock(agent_clock),
      connections(std::make_unique<Connections>(*this)),
      wakeup_(eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC)) {
    [[maybe_unused]] static const bool started = (start_library(), true);
    root = su_root_create(nullptr);
    // The URL -1 asks for no transport yet. A PIDF-LO document is over the 1,300 bytes at which RFC 3261
    // clause 18.1.1 turns to TCP, but a peer that chose UDP may let that attempt hang, so it stays on UDP.
    // NOLINTNEXTLINE(performance-no-int-to-ptr)
    agent = nta_agent_create(root, reinterpret_cast<url_string_t*>(-1), receive, this, NTATAG_UA(1),
                             NTATAG_MAXSIZE(longest_read), NTATAG_UDP_MTU(longest_message),
                             NTATAG_CLIENT_RPORT(1), NTATAG_PRELOAD(4096),
                             // A finished transaction need not linger: UdpPort absorbs what comes late.
                             NTATAG_SIP_T4(2),
                             // An emergency call is not refused for a broken header that it can do without.
                             NTATAG_BAD_REQ_MASK(sip_mask_request | sip_mask_events), TAG_END());
    if (agent == nullptr || wakeup_ < 0) {
        throw std::system_error(errno, std::generic_category(), "cannot make a SIP agent");
    }
    wakeup_watch_ = std::make_unique<SocketWatch>(root, wakeup_, [this] {
        eventfd_t count = 0;
        eventfd_read(wakeup_, &count);
    });
}

Stack::~Stack() {
    ::close(wakeup_);
}

void Stack::close() {
    std::vector<Task> abandoned;
    {
        const std::scoped_lock lock(mutex_);
        closed_ = true;
        abandoned.swap(posted_);
    }
    abandoned.clear();
    handlers.clear();
    pending.clear();
    nta_agent_t* closing = std::exchange(agent, nullptr);
    udp.reset();
    connections.reset();
    nta_agent_destroy(closing);
    wakeup_watch_.reset();
    su_root_destroy(root);
}

void Stack::post(Task task) {
    std::unique_lock lock(mutex_);
    if (!closed_) {
        posted_.push_back(std::move(task));
    }
    if (posted_.size() == 1) {
        lock.unlock();
        wake();
    }
}

void Stack::wake() const {
    eventfd_write(wakeup_, 1);
}

void Stack::pause() const {
    if (udp && connection_count == 0) {
        std::array<pollfd, 2> sources{{{udp->descriptor(), POLLIN}, {wakeup_, POLLIN}}};
        poll(sources.data(), sources.size(), 1);
    }
}

void Stack::run_posted() {
    std::vector<Task> tasks;
    {
        const std::scoped_lock lock(mutex_);
        tasks.swap(posted_);
    }
    std::ranges::for_each(tasks, run_guarded);
}

const std::shared_ptr<Account>& Stack::account_of(const Endpoint& peer) {
    std::shared_ptr<Account>& account = accounts[{peer.port, peer.host}];
    if (!account) {
        account = std::make_shared<Account>();
    }
    return account;
}

std::string Stack::contact(Transport transport, std::string_view uri) {
    const std::string authority = port(transport == Transport::tls).advertised.text();
    if (transport == Transport::tls && starts_ignoring_case(uri, "sips:")) {
        return fmt::format("<sips:haligate@{}>", authority);
    }
    return fmt::format("<sip:haligate@{};transport={}>", authority, name_of(transport));
}

void Stack::show(bool is_sent, msg_t* message) const {
    const MessageRef held(message, msg_destroy);
    if (trace && held) {
        const char* text = msg_as_string(msg_home(message), message, nullptr, 0, nullptr);
        trace(is_sent, text != nullptr ? text : "");
    }
}

Agent::Agent() : stack_(std::make_shared<Stack>(*this)) {}

Agent::~Agent() {
    stop();
    stack_->close();
}

void Agent::advertise(bool is_secure, Endpoint endpoint) {
    stack_->port(is_secure).advertised = std::move(endpoint);
}

void Agent::handle(const std::string& method, Handler handler, const std::vector<Header>& capabilities) {
    stack_->handlers[method] = std::move(handler);
    stack_->capabilities.insert(stack_->capabilities.end(), capabilities.begin(), capabilities.end());
}

void Agent::trace(Trace trace) {
    stack_->trace = std::move(trace);
}

void Agent::start() {
    stack_->owner = std::thread::id();
    su_root_release(stack_->root);
    stack_->thread = std::thread([this] { run(); });
}

void Agent::stop() {
    if (stack_->thread.joinable()) {
        stack_->stopping = true;
        stack_->wake();
        stack_->thread.join();
        su_root_obtain(stack_->root);
        stack_->owner = std::this_thread::get_id();
    }
}

// Our timers are run from here, because sofia-sip's follow the time of day, which may be stepped.
void Agent::run() {
    su_root_obtain(stack_->root);
    stack_->owner = std::this_thread::get_id();
    watch_connections();
    keep_house();
    for (bool may_spin = false; !stack_->stopping;) {
        if (stack_->udp) {
            stack_->udp->serve();
        }
        // Or the loop that routes would wait for the kernel's tick. It costs a tenth of INVITE's top rate.
        offer_core();
        stack_->run_posted();
        const Duration next = std::min(run_due_timers().value_or(Duration::max()),
                                       Incoming::reassure_callers(*stack_, uptime()));
        const bool is_behind = stack_->udp && stack_->udp->is_behind();
        const Duration wait = std::clamp(next - uptime(), Duration(0), Duration(is_behind ? 0 : 1000));
        if (may_spin && wait > Duration::zero()) {
            stack_->pause();
        }
        // sofia-sip would spin through the last millisecond before each of its timers.
        may_spin = su_root_step(stack_->root, static_cast<su_duration_t>(wait.count())) == 0;
        ERR_clear_error();  // OpenSSL would blame what sofia-sip leaves here on the next connection
    }
    stack_->owner = std::thread::id();
    su_root_release(stack_->root);
}

void Agent::watch_connections() {
    connection_watch_ = after(stack_->connections->sweep(), [this] { watch_connections(); });
}

void Agent::keep_house() {
    std::erase_if(stack_->accounts, [](const auto& entry) { return entry.second.use_count() == 1; });
    for (const auto& [peer, account] : stack_->accounts) {
        account->refreshes = 0;
    }
    if (stack_->follow_certificate) {
        stack_->follow_certificate();
    }
    if (const std::uint64_t refused = stack_->refused; refused != refusals_logged_) {
        log::warning("SIP is overloaded, and has refused requests",
                     {{"count", std::to_string(refused - std::exchange(refusals_logged_, refused))}});
    }
    // sofia-sip keeps a transaction within a dialog on UDP, or an INVITE that lacks its ACK, for 32 s, at
    // some 10 KB each. Rather than refuse emergency calls or run out of memory, a busy agent keeps them for
    // less.
    constexpr usize_t crowd = 10'000;
    usize_t& kept = stack_->kept_transactions;
    nta_agent_get_stats(stack_->agent, NTATAG_S_IRQ_HASH_USED_REF(kept), TAG_END());
    if (is_crowded_ ? kept < crowd / 10 : kept > crowd) {
        is_crowded_ = !is_crowded_;
        nta_agent_set_params(stack_->agent, NTATAG_SIP_T1X64(is_crowded_ ? NTA_SIP_T4 : 64 * NTA_SIP_T1),
                             TAG_END());
        log::info(is_crowded_ ? "SIP is busy, so transactions time out after 5 s" : "SIP is no longer busy");
    }
    housekeeping_ = after(std::chrono::seconds(1), [this] { keep_house(); });
}

std::shared_ptr<Dialog> Agent::begin_dialog(const Destination& destination, Handler handler) {
    const std::string from = '<' + destination.from + '>';
    const std::string to = '<' + destination.uri + '>';
    const std::array<tagi_t, 3> addresses{
        {{SIPTAG_FROM_STR(from.c_str())}, {SIPTAG_TO_STR(to.c_str())}, {TAG_END()}}};
    auto leg = std::make_shared<Leg>(stack_, addresses.data(), destination.transport, destination.uri,
                                     Incoming::passed_to(std::move(handler)));
    leg->begin_towards(destination);
    return leg;
}

void Agent::begin_draining() {
    stack_->is_draining = true;
}

Agent::Counts Agent::counts() const {
    return {stack_->owed, stack_->awaited, stack_->connection_count, stack_->refused};
}

void Agent::post(Task task) {
    stack_->post(std::move(task));
}

bool Agent::is_current() const {
    return stack_->is_current();
}

// Even on its own thread: one of sofia-sip's timers may call a handler just before the step begins to wait.
void Agent::timers_changed() {
    stack_->wake();
}

}  // namespace haligate::net::sip
