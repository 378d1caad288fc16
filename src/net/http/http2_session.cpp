#include <array>
#include <unordered_map>
#include <utility>

#include "net/http/http2.hpp"
#include "net/http/sessions.hpp"

namespace haligate::net {
namespace {

constexpr std::uint32_t most_streams = 1024;

class Http2Session final : public StreamHandler, public std::enable_shared_from_this<Http2Session> {
public:
    Http2Session(Connection& connection, std::shared_ptr<const HttpService> service)
        : connection_(connection), service_(std::move(service)), session_(create(this)) {
        const std::array<nghttp2_settings_entry, 2> limits{
            {{NGHTTP2_SETTINGS_MAX_CONCURRENT_STREAMS, most_streams},
             {NGHTTP2_SETTINGS_MAX_HEADER_LIST_SIZE, longest_http_header}}};
        nghttp2_submit_settings(session_.get(), NGHTTP2_FLAG_NONE, limits.data(), limits.size());
    }

    void on_data(std::string_view bytes) override {
        receiving_ = true;
        const bool usable = http2::receive(session_.get(), bytes);
        receiving_ = false;
        http2::flush(session_.get(), connection_);
        if (!usable) {
            connection_.close();
        }
    }

    bool owes_answer() const override { return owed_ > 0 || will_flush_; }

    void answer(std::uint64_t exchange, HttpResponse response) {
        const auto id = static_cast<std::int32_t>(exchange);
        Stream* stream = find(id);
        if (stream == nullptr || stream->phase != Phase::handling) {
            return;
        }
        stream->phase = Phase::answered;
        --owed_;
        const std::string status = std::to_string(response.status);
        const std::string length = std::to_string(response.body.size());
        std::vector<nghttp2_nv> fields{http2::field(":status", status)};
        if (!response.content_type.empty()) {
            fields.push_back(http2::field("content-type", response.content_type));
        }
        if (response.status != 204) {
            fields.push_back(http2::field("content-length", length));
        }
        for (const auto& [name, value] : response.headers) {
            fields.push_back(http2::field(name, value));
        }
        stream->body = std::move(response.body);
        stream->unsent = stream->body;
        const nghttp2_data_provider body = http2::body_from(stream->unsent);
        const bool has_body = !stream->body.empty() && stream->request.method != "HEAD";
        nghttp2_submit_response(session_.get(), id, fields.data(), fields.size(), has_body ? &body : nullptr);
        // Later, so that the answers which other threads have posted meanwhile share one write.
        if (!receiving_ && !std::exchange(will_flush_, true)) {
            connection_.loop().post([weak = weak_from_this()] {
                if (const auto self = weak.lock()) {
                    self->will_flush_ = false;
                    http2::flush(self->session_.get(), self->connection_);
                }
            });
        }
    }

private:
    enum class Phase { receiving, handling, answered };

    struct Stream {
        Phase phase = Phase::receiving;
        HttpRequest request;
        std::size_t header_size = 0;
        std::string body;
        std::string_view unsent;
    };

    friend http2::Callbacks http2::callbacks_of<Http2Session>();

    static http2::Session create(Http2Session* owner) {
        nghttp2_session* session = nullptr;
        nghttp2_session_server_new(&session, http2::callbacks_of<Http2Session>().get(), owner);
        return {session, nghttp2_session_del};
    }

    Stream* find(std::int32_t id) {
        const auto found = streams_.find(id);
        return found == streams_.end() ? nullptr : &found->second;
    }

    int on_header(std::int32_t id, std::string_view name, std::string_view value) {
        Stream& stream = streams_[id];
        stream.header_size += name.size() + value.size() + 32;  // RFC 9113 clause 6.5.2
        if (stream.header_size > longest_http_header) {
            return NGHTTP2_ERR_TEMPORAL_CALLBACK_FAILURE;
        }
        if (name == ":method") {
            stream.request.method = value;
        } else if (name == ":path") {
            stream.request.target = value;
        } else if (name != ":scheme") {
            stream.request.headers.emplace_back(name == ":authority" ? "host" : name, value);
        }
        return 0;
    }

    void on_body(std::int32_t id, std::string_view bytes) {
        Stream* stream = find(id);
        if (stream == nullptr || stream->phase != Phase::receiving) {
            return;
        }
        stream->request.body += bytes;
        if (stream->request.body.size() > service_->longest_body) {
            begin_handling(*stream);
            answer(static_cast<std::uint64_t>(id), body_too_long(*service_));
        }
    }

    void on_frame(const nghttp2_frame_hd& frame) {
        if (frame.type == NGHTTP2_PING) {
            connection_.keep_alive();
        }
        Stream* stream = http2::ends_message(frame) ? find(frame.stream_id) : nullptr;
        if (stream != nullptr && stream->phase == Phase::receiving) {
            begin_handling(*stream);
            handle(*service_, stream->request, *this, connection_.loop(),
                   static_cast<std::uint64_t>(frame.stream_id));
        }
    }

    void begin_handling(Stream& stream) {
        connection_.keep_alive();
        stream.phase = Phase::handling;
        stream.request.peer = &connection_.peer();
        ++owed_;
    }

    void on_stream_close(std::int32_t id, std::uint32_t /*error*/) {
        if (const auto stream = streams_.extract(id); stream && stream.mapped().phase == Phase::handling) {
            --owed_;
        }
    }

    Connection& connection_;
    std::shared_ptr<const HttpService> service_;
    std::unordered_map<std::int32_t, Stream> streams_;
    http2::Session session_;
    std::size_t owed_ = 0;
    bool receiving_ = false;
    bool will_flush_ = false;
};

}  // namespace

std::shared_ptr<StreamHandler> http2_session(Connection& connection,
                                             std::shared_ptr<const HttpService> service) {
    return std::make_shared<Http2Session>(connection, std::move(service));
}

}  // namespace haligate::net
