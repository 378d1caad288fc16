#include "manage/http/server.hpp"

#include <condition_variable>
#include <thread>

#include <Poco/Net/HTTPRequestHandler.h>
#include <Poco/Net/HTTPServerConnection.h>
#include <Poco/Net/HTTPServerRequestImpl.h>
#include <Poco/Net/HTTPServerResponse.h>
#include <Poco/Net/SecureServerSocket.h>
#include <Poco/Net/SecureStreamSocket.h>
#include <Poco/Net/TCPServer.h>
#include <Poco/Net/X509Certificate.h>
#include <fmt/core.h>
#include <sys/resource.h>
#include <unistd.h>

#include "haligate/base/error.hpp"
#include "haligate/base/text.hpp"
#include "manage/http/seats.hpp"
#include "support/log.hpp"

namespace haligate::manage {
namespace {

namespace poco = Poco::Net;
using net::HttpResponse;

constexpr int niceness = 5;
constexpr int most_threads = 1024;
constexpr int most_queued = 256;
/// Anyone may send a log-in form, so a client that dawdles over a body this short does not keep its seat.
constexpr std::int64_t short_body = 16 << 10;

Poco::Timespan to_timespan(Duration duration) {
    return std::chrono::duration_cast<std::chrono::microseconds>(duration).count();
}

poco::Context::Ptr tls_context(net::TlsContext& ours) {
    poco::Context::Params params;
    params.cipherList = net::tls_ciphers;
    poco::Context::Ptr context = new poco::Context(poco::Context::TLS_SERVER_USE, params);
    // The certificate and the authorities are those of our own context, which a reload renews.
    ours.take_over(context->sslContext());
    context->requireMinimumProtocol(poco::Context::PROTO_TLSV1_2);
    context->preferServerCiphers();
    // A client's certificate names the client, not its address.
    context->enableExtendedCertificateVerification(false);
    // Without a session context, a client with a certificate cannot resume its session.
    context->enableSessionCache(true, "haligate");
    SSL_CTX_set_options(context->sslContext(), SSL_OP_NO_RENEGOTIATION);
    return context;
}

std::unique_ptr<poco::ServerSocket> bind_socket(const net::ListenSettings& settings, std::uint16_t port,
                                                net::TlsContext* tls) {
    try {
        std::unique_ptr<poco::ServerSocket> socket =
            tls != nullptr ? std::make_unique<poco::SecureServerSocket>(tls_context(*tls))
                           : std::make_unique<poco::ServerSocket>();
        // Poco would otherwise share the port with whoever listens on it already.
        constexpr bool reuse_port = false;
        socket->bind(poco::SocketAddress(settings.endpoint.host, port), true, reuse_port);
        socket->listen(most_queued);
        return socket;
    } catch (const Poco::Exception& error) {
        if (settings.or_any_port && port != 0) {
            return bind_socket(settings, 0, tls);
        }
        throw BadInput(fmt::format(
            "cannot listen on {}: {}", settings.endpoint.text(),
            error.code() > 0 ? std::generic_category().message(error.code()) : error.displayText()));
    }
}

net::Peer peer_of(poco::HTTPServerRequest& request) {
    net::Peer peer{{request.clientAddress().host().toString(), request.clientAddress().port()}};
    if (!request.secure()) {
        return peer;
    }
    // The handshake has failed for any certificate that is not trusted.
    const poco::SecureStreamSocket socket(static_cast<poco::HTTPServerRequestImpl&>(request).socket());
    peer.has_certificate = socket.havePeerCertificate();
    if (peer.has_certificate) {
        std::string common_name;
        std::set<std::string> names;
        socket.peerCertificate().extractNames(common_name, names);
        names.insert(common_name);
        peer.certificate_names.assign(names.begin(), names.end());
    }
    return peer;
}

/// Reads the body into `kept`, or past it if that is null. Gives the answer if it cannot be read whole.
std::optional<HttpResponse> read_body(poco::HTTPServerRequest& request, std::size_t longest,
                                      std::string* kept, const std::function<void()>& on_block) {
    const bool is_chunked = request.getChunkedTransferEncoding();
    const std::int64_t declared =
        is_chunked ? 0 : parse_integer(request.get("Content-Length", "0")).value_or(-1);
    std::size_t size = 0;
    // A body that is too long is read on for a while: a client that is cut off in mid-send sees no answer.
    for (std::string block(is_chunked || declared > 0 ? Seats::block_size : 0, '\0');
         !block.empty() && request.stream() && size <= 4 * longest;) {
        const auto count =
            static_cast<std::size_t>(request.stream().read(block.data(), std::ssize(block)).gcount());
        size += count;
        on_block();
        if (kept != nullptr && size <= longest) {
            kept->append(block, 0, count);
        }
    }
    if (size > longest || std::cmp_greater(declared, longest)) {
        return HttpResponse::plain(413, fmt::format("The body is longer than {} bytes.", longest));
    }
    if (request.stream().bad() || (!is_chunked && std::cmp_not_equal(size, declared))) {
        return HttpResponse::plain(400, "The body did not arrive whole.");
    }
    return std::nullopt;
}

void send(const HttpResponse& answer, poco::HTTPServerResponse& response) {
    response.setStatusAndReason(static_cast<poco::HTTPResponse::HTTPStatus>(answer.status));
    if (!answer.content_type.empty()) {
        response.setContentType(answer.content_type);
    }
    for (auto [name, value] : answer.headers) {
        std::erase_if(value, [](char c) { return c == '\r' || c == '\n'; });
        response.add(name, value);
    }
    response.sendBuffer(answer.body.data(), answer.body.size());
}

class Handler final : public poco::HTTPRequestHandler {
public:
    Handler(const Service& service, Seats::Seat& seat) : service_(service), seat_(seat) {}

    void handleRequest(poco::HTTPServerRequest& request, poco::HTTPServerResponse& response) override {
        const net::Peer peer = peer_of(request);
        net::HttpRequest plain{
            request.getMethod(), request.getURI(), {request.begin(), request.end()}, "", &peer};
        HttpResponse answer;
        try {
            answer = answer_to(plain, request, response);
        } catch (const std::exception& error) {
            log::error("a management request failed", {{"cause", error.what()}});
            answer = HttpResponse::plain(500, "The request failed; the gateway's log has the cause.");
            response.setKeepAlive(false);
        }
        if (seat_.is_wanted()) {
            response.setKeepAlive(false);
        }
        seat_.send(answer.body.size());
        send(answer, response);
        seat_.await_request();
    }

private:
    HttpResponse answer_to(net::HttpRequest& plain, poco::HTTPServerRequest& request,
                           poco::HTTPServerResponse& response) {
        seat_.serve();
        const std::optional<HttpResponse> screened = service_.screen ? service_.screen(plain) : std::nullopt;
        const bool is_long = request.getChunkedTransferEncoding() ||
                             parse_integer(plain.header("content-length")).value_or(0) > short_body;
        const auto await_block = [this, is_known = service_.screen && !screened && is_long] {
            seat_.await_block(is_known);
        };
        await_block();
        const std::optional<HttpResponse> fault =
            read_body(request, service_.longest_body, screened ? nullptr : &plain.body, await_block);
        seat_.serve();
        if (fault) {
            response.setKeepAlive(false);
        }
        if (screened || fault) {
            return screened ? *screened : *fault;
        }
        return service_.handle(plain);
    }

    const Service& service_;
    Seats::Seat& seat_;
};

/// One for each connection, whose seat it holds.
class Handlers final : public poco::HTTPRequestHandlerFactory {
public:
    Handlers(const Service& service, Seats& seats, int socket) : service_(service), seat_(seats, socket) {}

    poco::HTTPRequestHandler* createRequestHandler(const poco::HTTPServerRequest& /*request*/) override {
        return new Handler(service_, seat_);
    }

private:
    const Service& service_;
    Seats::Seat seat_;
};

class Connection final : public poco::HTTPServerConnection {
public:
    using HTTPServerConnection::HTTPServerConnection;

    void run() override {
        setpriority(PRIO_PROCESS, static_cast<id_t>(gettid()),
                    getpriority(PRIO_PROCESS, static_cast<id_t>(getpid())) + niceness);
        try {
            HTTPServerConnection::run();
        } catch (const Poco::Exception& error) {
            log::debug("a management connection ended", {{"cause", error.displayText()}});
        }
    }
};

class Connections final : public poco::TCPServerConnectionFactory {
public:
    Connections(const Service& service, Seats& seats, poco::HTTPServerParams::Ptr params)
        : service_(service), seats_(seats), params_(std::move(params)) {}

    poco::TCPServerConnection* createConnection(const poco::StreamSocket& socket) override {
        return new Connection(socket, params_, new Handlers(service_, seats_, socket.impl()->sockfd()));
    }

private:
    const Service& service_;
    Seats& seats_;
    poco::HTTPServerParams::Ptr params_;
};

void watch_seats(const std::stop_token& stop, Seats& seats, const poco::TCPServer& server) {
    constexpr std::chrono::milliseconds interval(100);
    std::mutex mutex;
    std::condition_variable_any never;
    for (std::unique_lock lock(mutex); !stop.stop_requested();) {
        seats.sweep(static_cast<std::size_t>(server.queuedConnections()));
        never.wait_for(lock, stop, interval, [] { return false; });
    }
}

}  // namespace

struct HttpServer::State {
    Service service;
    int thread_count;
    Duration idle_limit;
    Duration message_limit;
    std::shared_ptr<net::TlsContext> tls;
    std::unique_ptr<poco::ServerSocket> socket;
    net::Endpoint endpoint;
    Seats seats{static_cast<std::size_t>(thread_count), idle_limit, message_limit};
    std::unique_ptr<Poco::ThreadPool> threads;
    std::unique_ptr<poco::TCPServer> server;
    std::jthread usher;
};

net::ListenSettings HttpServer::defaults(std::uint16_t port) {
    return {.endpoint = {.port = port}, .idle_limit = std::chrono::seconds(30), .most_connections = 64};
}

HttpServer::HttpServer(const net::ListenSettings& settings, Service service)
    : state_(new State{std::move(service),
                       static_cast<int>(std::min<std::size_t>(settings.most_connections, most_threads)),
                       settings.idle_limit, settings.message_limit,
                       settings.tls ? net::TlsContext::server(*settings.tls) : nullptr}) {
    state_->socket = bind_socket(settings, settings.endpoint.port, state_->tls.get());
    state_->endpoint = {settings.endpoint.host, state_->socket->address().port()};
}

HttpServer::~HttpServer() {
    stop();
}

const net::Endpoint& HttpServer::endpoint() const {
    return state_->endpoint;
}

void HttpServer::start() {
    State& state = *state_;
    poco::HTTPServerParams::Ptr params = new poco::HTTPServerParams;
    params->setMaxThreads(state.thread_count);
    params->setMaxQueued(most_queued);
    params->setThreadIdleTime(to_timespan(std::chrono::seconds(1)));
    params->setTimeout(to_timespan(state.idle_limit));
    params->setKeepAliveTimeout(to_timespan(state.idle_limit));
    state.threads = std::make_unique<Poco::ThreadPool>("manage", 1, state.thread_count + 1);
    state.server = std::make_unique<poco::TCPServer>(new Connections(state.service, state.seats, params),
                                                     *state.threads, *state.socket, params);
    state.server->start();
    state.usher = std::jthread(watch_seats, std::ref(state.seats), std::cref(*state.server));
}

void HttpServer::stop() {
    if (state_->server) {
        state_->seats.close();
        state_->server->stop();
        state_->threads->joinAll();
        state_->usher = {};
        state_->server.reset();
    }
}

}  // namespace haligate::manage
