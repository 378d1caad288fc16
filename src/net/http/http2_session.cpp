#include <array>
#include <unordered_map>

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

    bool owes_answer() const override { return owed_ > 0; }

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
        if (!receiving_) {
            http2::flush(session_.get(), connection_);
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

    static Http2Session& self(void* user) { return *static_cast<Http2Session*>(user); }

    static http2::Session create(Http2Session* owner) {
        nghttp2_session_callbacks* callbacks = nullptr;
        nghttp2_session_callbacks_new(&callbacks);
        nghttp2_session_callbacks_set_on_header_callback(
            callbacks,
            [](nghttp2_session*, const nghttp2_frame* frame, const std::uint8_t* name, size_t name_size,
               const std::uint8_t* value, size_t value_size, std::uint8_t, void* user) {
                return self(user).on_header(frame->hd.stream_id, http2::text(name, name_size),
                                            http2::text(value, value_size));
            });
        nghttp2_session_callbacks_set_on_data_chunk_recv_callback(
            callbacks, [](nghttp2_session*, std::uint8_t, std::int32_t id, const std::uint8_t* bytes,
                          size_t size, void* user) {
                self(user).on_body(id, http2::text(bytes, size));
                return 0;
            });
        nghttp2_session_callbacks_set_on_frame_recv_callback(
            callbacks, [](nghttp2_session*, const nghttp2_frame* frame, void* user) {
                self(user).on_frame(frame->hd);
                return 0;
            });
        nghttp2_session_callbacks_set_on_stream_close_callback(
            callbacks, [](nghttp2_session*, std::int32_t id, std::uint32_t, void* user) {
                self(user).on_stream_close(id);
                return 0;
            });
        nghttp2_session* session = nullptr;
        nghttp2_session_server_new(&session, callbacks, owner);
        nghttp2_session_callbacks_del(callbacks);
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
        const bool ends_request = (frame.type == NGHTTP2_HEADERS || frame.type == NGHTTP2_DATA) &&
                                  (frame.flags & NGHTTP2_FLAG_END_STREAM) != 0;
        Stream* stream = ends_request ? find(frame.stream_id) : nullptr;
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

    void on_stream_close(std::int32_t id) {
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
};

}  // namespace

std::shared_ptr<StreamHandler> http2_session(Connection& connection,
                                             std::shared_ptr<const HttpService> service) {
    return std::make_shared<Http2Session>(connection, std::move(service));
}

}  // namespace haligate::net
