#include <deque>
#include <stdexcept>
#include <unordered_map>

#include "haligate/base/text.hpp"
#include "haligate/codec/ber.hpp"
#include "haligate/codec/octets.hpp"
#include "load.hpp"
#include "net/http/http2.hpp"

namespace haligate::bench {
namespace {

namespace http2 = net::http2;

/// For protocols whose answers follow one another whole.
class FramedDialogue : public Dialogue {
public:
    void hear(std::string_view bytes, const Answered& answered) final {
        std::string_view rest = input_.empty() ? bytes : input_.append(bytes);
        for (std::size_t size = 0; (size = size_of_first(rest)) <= rest.size(); rest.remove_prefix(size)) {
            answered(number_of(rest), rest.substr(0, size));
        }
        input_ = std::string(rest);
    }

private:
    /// npos until enough has come to tell.
    virtual std::size_t size_of_first(std::string_view bytes) const = 0;
    virtual std::uint64_t number_of(std::string_view answer) = 0;

    std::string input_;
};

class Http1Dialogue final : public FramedDialogue {
public:
    void ask(std::uint64_t number, const std::string& request) override {
        output_ += request;
        owed_.push_back(number);
    }

private:
    std::size_t size_of_first(std::string_view bytes) const override {
        constexpr std::string_view name = "Content-Length:";
        const std::size_t head = bytes.find("\r\n\r\n");
        if (head == std::string_view::npos) {
            return head;
        }
        const std::size_t length = bytes.substr(0, head).find(name);
        if (length == std::string_view::npos) {
            return head + 4;  // a 204
        }
        const std::string_view field = bytes.substr(length + name.size());
        return head + 4 + static_cast<std::size_t>(parse_integer(field.substr(0, field.find('\r'))).value());
    }

    std::uint64_t number_of(std::string_view /*answer*/) override {
        const std::uint64_t number = owed_.at(0);
        owed_.pop_front();
        return number;
    }

    std::deque<std::uint64_t> owed_;
};

class E2Dialogue final : public FramedDialogue {
public:
    void ask(std::uint64_t /*number*/, const std::string& request) override { output_ += request; }

private:
    std::size_t size_of_first(std::string_view bytes) const override {
        const std::optional<ber::Header> header = ber::read_header(bytes);
        return header ? header->size + header->content_size : std::string_view::npos;
    }

    std::uint64_t number_of(std::string_view answer) override {
        std::string_view portions = ber::take(answer).content;
        return from_big_endian(ber::take(portions).content);
    }
};

class Http2Dialogue final : public Dialogue {
public:
    Http2Dialogue() : session_(create(this)) {
        const nghttp2_settings_entry window{NGHTTP2_SETTINGS_INITIAL_WINDOW_SIZE, NGHTTP2_MAX_WINDOW_SIZE};
        nghttp2_submit_settings(session_.get(), NGHTTP2_FLAG_NONE, &window, 1);
        nghttp2_session_set_local_window_size(session_.get(), NGHTTP2_FLAG_NONE, 0, NGHTTP2_MAX_WINDOW_SIZE);
    }

    void ask(std::uint64_t number, const std::string& path) override {
        const std::array fields{http2::field(":method", "GET"), http2::field(":scheme", "http"),
                                http2::field(":authority", "bench"), http2::field(":path", path)};
        open_[nghttp2_submit_request(session_.get(), nullptr, fields.data(), fields.size(), nullptr,
                                     nullptr)] = {number};
    }

    void hear(std::string_view bytes, const Answered& answered) override {
        if (!http2::receive(session_.get(), bytes)) {
            throw std::runtime_error("the server broke HTTP/2");
        }
        for (const Stream& stream : closed_) {
            answered(stream.number, stream.body);
        }
        closed_.clear();
    }

    std::string take_output() override {
        const std::uint8_t* frames = nullptr;
        for (ssize_t size = 0; (size = nghttp2_session_mem_send(session_.get(), &frames)) > 0;) {
            output_ += http2::text(frames, static_cast<std::size_t>(size));
        }
        return Dialogue::take_output();
    }

    static int on_header(std::int32_t /*id*/, std::string_view /*name*/, std::string_view /*value*/) {
        return 0;
    }
    static void on_frame(const nghttp2_frame_hd& /*frame*/) {}
    void on_body(std::int32_t id, std::string_view bytes) { open_[id].body += bytes; }
    void on_stream_close(std::int32_t id, std::uint32_t /*error*/) {
        closed_.push_back(std::move(open_[id]));
        open_.erase(id);
    }

private:
    struct Stream {
        std::uint64_t number = 0;
        std::string body;
    };

    static http2::Session create(Http2Dialogue* owner) {
        nghttp2_session* session = nullptr;
        nghttp2_session_client_new(&session, http2::callbacks_of<Http2Dialogue>().get(), owner);
        return {session, nghttp2_session_del};
    }

    std::unordered_map<std::int32_t, Stream> open_;
    std::vector<Stream> closed_;
    http2::Session session_;
};

}  // namespace

std::unique_ptr<Dialogue> http1_dialogue() {
    return std::make_unique<Http1Dialogue>();
}

std::unique_ptr<Dialogue> http2_dialogue() {
    return std::make_unique<Http2Dialogue>();
}

std::unique_ptr<Dialogue> e2_dialogue() {
    return std::make_unique<E2Dialogue>();
}

}  // namespace haligate::bench
