#include <array>
#include <map>
#include <utility>

#include "haligate/base/text.hpp"
#include "net/http/client_link.hpp"
#include "net/http/http2.hpp"
#include "net/http/sessions.hpp"

namespace haligate::net::client {
namespace {

/// How long a server has to acknowledge a PING before its connection is taken for dead.
constexpr Duration ping_limit = std::chrono::seconds(2);

class Http2Link final : public Link {
public:
    explicit Http2Link(LinkSetup setup) : setup_(std::move(setup)), session_(create(this)) {
        const std::array<nghttp2_settings_entry, 1> no_push{{{NGHTTP2_SETTINGS_ENABLE_PUSH, 0}}};
        nghttp2_submit_settings(session_.get(), NGHTTP2_FLAG_NONE, no_push.data(), no_push.size());
    }

    bool is_spent() const override {
        return closed_ || nghttp2_session_check_request_allowed(session_.get()) == 0;
    }

    bool has_room() const override {
        const std::uint32_t most =
            nghttp2_session_get_remote_settings(session_.get(), NGHTTP2_SETTINGS_MAX_CONCURRENT_STREAMS);
        return !is_spent() && streams_.size() < (has_settings_ ? most : 1);
    }

    bool is_settling() const override { return !has_settings_; }

    void start(const ExchangePtr& exchange) override {
        const HttpRequest& request = exchange->request;
        const std::string length = std::to_string(request.body.size());
        std::vector<nghttp2_nv> fields{http2::field(":method", request.method),
                                       http2::field(":scheme", setup_.is_secure ? "https" : "http"),
                                       http2::field(":authority", setup_.authority),
                                       http2::field(":path", request.target)};
        for (const auto& [name, value] : request.headers) {
            fields.push_back(http2::field(name, value));
        }
        if (request.method != "GET") {
            fields.push_back(http2::field("content-length", length));
        }
        const auto id = static_cast<std::int32_t>(nghttp2_session_get_next_stream_id(session_.get()));
        Stream& stream = streams_[id] = {exchange, request.body};
        const nghttp2_data_provider body = http2::body_from(stream.unsent);
        if (nghttp2_submit_request(session_.get(), nullptr, fields.data(), fields.size(),
                                   request.body.empty() ? nullptr : &body, nullptr) < 0) {
            on_stream_close(id, NGHTTP2_INTERNAL_ERROR);
        }
        setup_.connection.keep_alive();
    }

    void flush() override { http2::flush(session_.get(), setup_.connection); }

    void abandon(const Exchange& exchange) override {
        for (const auto& [id, stream] : streams_) {
            if (stream.exchange.get() == &exchange) {
                nghttp2_submit_rst_stream(session_.get(), NGHTTP2_FLAG_NONE, id, NGHTTP2_CANCEL);
            }
        }
        // The server may only be slow, or a firewall may have dropped the connection without a word.
        if (!std::exchange(awaiting_pong_, true)) {
            nghttp2_submit_ping(session_.get(), NGHTTP2_FLAG_NONE, nullptr);
            ping_timer_ = setup_.connection.loop().after(ping_limit, [this] { close(); });
        }
        flush();
    }

    void close() {
        closed_ = true;
        setup_.connection.close();
    }

    void on_data(std::string_view bytes) override {
        // Some HTTP/1 servers refuse the preface with a bare page. An HTTP/2 one begins with a short frame.
        spoke_http1_ |= !std::exchange(has_spoken_, true) && bytes.front() != '\0';
        if (spoke_http1_ || !http2::receive(session_.get(), bytes)) {
            close();
        }
        flush();
        if (const auto owner = setup_.owner.lock()) {
            owner->links_changed();
        }
    }

    void on_close(std::string_view cause) override {
        closed_ = true;
        ping_timer_.cancel();
        const auto owner = setup_.owner.lock();
        if (!owner) {
            return;
        }
        if (!has_settings_) {
            owner->misunderstood(true);
        }
        for (const auto& [id, stream] : std::exchange(streams_, {})) {
            const bool is_get = stream.exchange->request.method == "GET";
            owner->failed(stream.exchange, has_settings_ ? cause : "it does not speak HTTP/2",
                          is_get || spoke_http1_);
        }
        owner->links_changed();
    }

    // nghttp2 calls these four.

    int on_header(std::int32_t id, std::string_view name, std::string_view value) {
        const auto found = streams_.find(id);
        if (found == streams_.end()) {
            return 0;
        }
        Stream& stream = found->second;
        stream.header_size += name.size() + value.size() + 32;  // RFC 9113 clause 6.5.2
        if (name == ":status") {
            stream.response = {.status = static_cast<int>(parse_integer(value).value_or(0))};
        } else {
            stream.response.headers.emplace_back(name, value);
        }
        stream.is_too_long |= stream.header_size > longest_http_header;
        return stream.is_too_long ? NGHTTP2_ERR_TEMPORAL_CALLBACK_FAILURE : 0;
    }

    void on_body(std::int32_t id, std::string_view bytes) {
        const auto found = streams_.find(id);
        if (found == streams_.end() || found->second.is_too_long) {
            return;
        }
        Stream& stream = found->second;
        stream.response.body += bytes;
        if (stream.response.body.size() > setup_.longest_body) {
            stream.is_too_long = true;
            nghttp2_submit_rst_stream(session_.get(), NGHTTP2_FLAG_NONE, id, NGHTTP2_CANCEL);
        }
    }

    void on_frame(const nghttp2_frame_hd& frame) {
        has_settings_ = true;
        if (frame.type == NGHTTP2_PING && (frame.flags & NGHTTP2_FLAG_ACK) != 0) {
            awaiting_pong_ = false;
            ping_timer_.cancel();
        }
        if (const auto found = streams_.find(frame.stream_id);
            found != streams_.end() && http2::ends_message(frame)) {
            found->second.is_whole = true;
            setup_.connection.keep_alive();
        }
    }

    void on_stream_close(std::int32_t id, std::uint32_t error) {
        const auto closed = streams_.extract(id);
        const auto owner = setup_.owner.lock();
        if (!closed || !owner) {
            return;
        }
        Stream& stream = closed.mapped();
        if (stream.is_too_long) {
            owner->failed(stream.exchange, "its answer is too long", false);
        } else if (stream.is_whole) {
            stream.response.content_type = find_header(stream.response.headers, "content-type");
            owner->answered(stream.exchange, std::move(stream.response));
        } else {
            // This is also how nghttp2 reports the streams that a GOAWAY turns away.
            owner->failed(stream.exchange,
                          std::string("it reset the stream: ") + nghttp2_http2_strerror(error),
                          error == NGHTTP2_REFUSED_STREAM);
        }
    }

private:
    struct Stream {
        ExchangePtr exchange;
        std::string_view unsent;
        HttpResponse response{.status = 0};
        std::size_t header_size = 0;
        bool is_whole = false;
        bool is_too_long = false;
    };

    static http2::Session create(Http2Link* owner) {
        nghttp2_session* session = nullptr;
        nghttp2_session_client_new(&session, http2::callbacks_of<Http2Link>().get(), owner);
        return {session, nghttp2_session_del};
    }

    LinkSetup setup_;
    std::map<std::int32_t, Stream> streams_;
    http2::Session session_;
    Timer ping_timer_;
    bool awaiting_pong_ = false;
    bool has_spoken_ = false;
    bool has_settings_ = false;
    bool spoke_http1_ = false;
    bool closed_ = false;
};

}  // namespace

std::shared_ptr<Link> http2_link(LinkSetup setup) {
    return std::make_shared<Http2Link>(std::move(setup));
}

}  // namespace haligate::net::client
