#include <array>
#include <unordered_map>
#include <utility>

#include "net/http/http2.hpp"
#include "net/http/sessions.hpp"
#include "support/log.hpp"

namespace haligate::net {
namespace {

constexpr std::uint32_t most_streams = 1024;
/// Of the requests on one connection that have not arrived whole.
constexpr std::size_t most_unfinished_bytes = 8 << 20;

/// How many more frames a peer may send. Time and completed exchanges earn them, so that whatever makes work
/// and asks for nothing runs out: reset streams (CVE-2023-44487), PING, SETTINGS, PRIORITY and empty DATA.
class FrameAllowance {
public:
    explicit FrameAllowance(const Scheduler& clock) : clock_(clock), counted_until_(clock.uptime()) {}

    void earn() { left_ = std::min(left_ + for_each_exchange, most); }

    bool spend() {
        if (--left_ < 0) {
            const Duration now = clock_.uptime();
            const std::int64_t earned = (now - counted_until_) / time_for_each;
            counted_until_ += earned * time_for_each;
            left_ = std::min(left_ + earned, most);
        }
        return left_ >= 0;
    }

private:
    static constexpr std::int64_t most = std::int64_t{4} * most_streams;
    static constexpr std::int64_t for_each_exchange = 8;
    static constexpr Duration time_for_each = std::chrono::milliseconds(10);

    const Scheduler& clock_;
    Duration counted_until_;
    std::int64_t left_ = most;
};

class Http2Session final : public StreamHandler, public std::enable_shared_from_this<Http2Session> {
public:
    Http2Session(Connection& connection, std::shared_ptr<const HttpService> service)
        : connection_(connection),
          service_(std::move(service)),
          session_(create(this)),
          allowance_(connection.loop()) {
        const std::array<nghttp2_settings_entry, 2> limits{
            {{NGHTTP2_SETTINGS_MAX_CONCURRENT_STREAMS, most_streams},
             {NGHTTP2_SETTINGS_MAX_HEADER_LIST_SIZE, longest_http_header}}};
        nghttp2_submit_settings(session_.get(), NGHTTP2_FLAG_NONE, limits.data(), limits.size());
    }

    void on_data(std::string_view bytes) override {
        receiving_ = true;
        const bool usable = http2::receive(session_.get(), bytes);
        service_->after_read();
        receiving_ = false;
        note_progress();
        http2::flush(session_.get(), connection_);
        if (!usable) {
            connection_.close();
        }
    }

    /// In a drain, so is an answer that waits for the peer's window to open.
    bool owes_answer() const override {
        return owed_ > 0 || will_flush_ || (is_draining_ && streams_.size() > unfinished_);
    }

    /// Requests that are on their way are still served: the GOAWAY that names the last of them follows the
    /// answer to a PING (RFC 9113 clause 6.8).
    void on_drain() override {
        is_draining_ = true;
        nghttp2_submit_shutdown_notice(session_.get());
        http2::flush(session_.get(), connection_);
        nghttp2_submit_ping(session_.get(), NGHTTP2_FLAG_NONE, nullptr);
        http2::flush(session_.get(), connection_);
    }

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
        std::vector<nghttp2_nv> fields;
        fields.reserve(3 + response.headers.size());
        fields.push_back(http2::field(":status", status));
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
        const bool has_body = !stream->body.empty() && !stream->is_head;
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
        bool is_head = false;
        std::size_t header_size = 0;
        /// Until the peer has sent the last of it: the round in which it began, and the bytes kept.
        std::optional<std::uint64_t> round;
        std::size_t kept = 0;
        std::string body;
        std::string_view unsent;
    };

    friend http2::Callbacks http2::callbacks_of<Http2Session>();

    static http2::Session create(Http2Session* owner) {
        nghttp2_session* session = nullptr;
        const http2::Callbacks callbacks = http2::callbacks_of<Http2Session>();
        nghttp2_session_callbacks_set_on_begin_frame_callback(
            callbacks.get(), [](nghttp2_session*, const nghttp2_frame_hd* frame, void* user) {
                return static_cast<Http2Session*>(user)->on_frame_start(*frame);
            });
        nghttp2_option* options = nullptr;
        nghttp2_option_new(&options);
        // Or it would keep the last thousand, only for priorities to refer to.
        nghttp2_option_set_no_closed_streams(options, 1);
        nghttp2_session_server_new2(&session, callbacks.get(), owner, options);
        nghttp2_option_del(options);
        return {session, nghttp2_session_del};
    }

    int on_frame_start(const nghttp2_frame_hd& frame) {
        const bool carries_body = frame.type == NGHTTP2_DATA && frame.length > 0;
        if ((carries_body || allowance_.spend()) && unfinished_bytes_ <= most_unfinished_bytes) {
            return 0;
        }
        log::warning("cut off an HTTP/2 flood", {{"peer", connection_.peer().endpoint.text()}});
        nghttp2_session_terminate_session(session_.get(), NGHTTP2_ENHANCE_YOUR_CALM);
        return NGHTTP2_ERR_CALLBACK_FAILURE;
    }

    /// A round ends when every request that was on its way at its start has arrived. Only that counts as a
    /// whole message, so other frames cannot cover for a request that trickles.
    void note_progress() {
        if (std::exchange(has_whole_frame_, false) && overdue_ == 0) {
            connection_.keep_alive();
            overdue_ = unfinished_;
            ++round_;
        }
    }

    void keep(Stream& stream, std::size_t bytes) {
        stream.kept += bytes;
        unfinished_bytes_ += bytes;
    }

    void finish_receiving(Stream& stream) {
        if (const auto round = std::exchange(stream.round, std::nullopt)) {
            --unfinished_;
            overdue_ -= *round == round_ ? 0 : 1;
            unfinished_bytes_ -= stream.kept;
        }
    }

    Stream* find(std::int32_t id) {
        const auto found = streams_.find(id);
        return found == streams_.end() ? nullptr : &found->second;
    }

    int on_header(std::int32_t id, std::string_view name, std::string_view value) {
        const auto [place, is_new] = streams_.try_emplace(id);
        Stream& stream = place->second;
        if (is_new) {
            stream.round = round_;
            ++unfinished_;
            stream.request.headers.reserve(4);
        }
        const std::size_t size = name.size() + value.size() + 32;  // RFC 9113 clause 6.5.2
        stream.header_size += size;
        keep(stream, size);
        if (stream.header_size > longest_http_header) {
            return NGHTTP2_ERR_TEMPORAL_CALLBACK_FAILURE;
        }
        if (name == ":method") {
            stream.request.method = value;
            stream.is_head = value == "HEAD";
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
        keep(*stream, bytes.size());
        if (stream->request.body.size() > service_->longest_body) {
            begin_handling(*stream);
            answer(static_cast<std::uint64_t>(id), body_too_long(*service_));
        }
    }

    void on_frame(const nghttp2_frame_hd& frame) {
        has_whole_frame_ = true;
        if (is_draining_ && frame.type == NGHTTP2_PING && (frame.flags & NGHTTP2_FLAG_ACK) != 0) {
            nghttp2_submit_goaway(session_.get(), NGHTTP2_FLAG_NONE,
                                  nghttp2_session_get_last_proc_stream_id(session_.get()), NGHTTP2_NO_ERROR,
                                  nullptr, 0);
        }
        Stream* stream = http2::ends_message(frame) ? find(frame.stream_id) : nullptr;
        if (stream == nullptr) {
            return;
        }
        finish_receiving(*stream);
        // The stream does not keep it: a peer that reads no answers could make us hold a thousand.
        HttpRequest request = std::move(stream->request);
        if (stream->phase == Phase::receiving) {
            begin_handling(*stream);
            handle(*service_, request, *this, connection_, static_cast<std::uint64_t>(frame.stream_id));
        }
    }

    void begin_handling(Stream& stream) {
        stream.phase = Phase::handling;
        ++owed_;
    }

    void on_stream_close(std::int32_t id, std::uint32_t error) {
        const auto closed = streams_.extract(id);
        if (!closed) {
            return;
        }
        Stream& stream = closed.mapped();
        finish_receiving(stream);
        if (stream.phase == Phase::handling) {
            --owed_;
        } else if (stream.phase == Phase::answered && error == NGHTTP2_NO_ERROR && !receiving_) {
            allowance_.earn();
        }
    }

    Connection& connection_;
    std::shared_ptr<const HttpService> service_;
    std::unordered_map<std::int32_t, Stream> streams_;
    http2::Session session_;
    FrameAllowance allowance_;
    std::size_t owed_ = 0;
    /// Requests that have not arrived whole, their size, and those of them that began before this round.
    std::size_t unfinished_ = 0;
    std::size_t unfinished_bytes_ = 0;
    std::size_t overdue_ = 0;
    std::uint64_t round_ = 0;
    bool has_whole_frame_ = false;
    bool is_draining_ = false;
    bool receiving_ = false;
    bool will_flush_ = false;
};

}  // namespace

std::shared_ptr<StreamHandler> http2_session(Connection& connection,
                                             std::shared_ptr<const HttpService> service) {
    return std::make_shared<Http2Session>(connection, std::move(service));
}

}  // namespace haligate::net
