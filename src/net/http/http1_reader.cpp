#include "net/http/http1_reader.hpp"

#include <utility>

#include <boost/beast/http/basic_parser.hpp>
#include <boost/beast/http/status.hpp>

#include "haligate/base/text.hpp"
#include "net/http/sessions.hpp"

namespace haligate::net {

namespace http = boost::beast::http;
using boost::beast::error_code;

class Http1Reader::Parser {
public:
    virtual ~Parser() = default;
    /// Returns how many bytes it used. No bytes mark the end of the stream.
    virtual std::size_t put(std::string_view bytes, error_code& error) = 0;
    /// The message if it is whole, after which the next one begins.
    virtual std::optional<Message> take() = 0;

    bool continue_due = false;
};

namespace {

using Text = boost::beast::string_view;

template <bool is_request>
class MessageParser final : public http::basic_parser<is_request> {
public:
    MessageParser(std::size_t longest_body, bool& continue_due) : continue_due_(continue_due) {
        this->eager(true);
        this->header_limit(longest_http_header);
        this->body_limit(longest_body);
        message.request.headers.reserve(8);
    }

    Http1Reader::Message message;

private:
    void on_request_impl(http::verb, Text method, Text target, int version, error_code&) override {
        message.request.method.assign(method.data(), method.size());
        message.request.target.assign(target.data(), target.size());
        message.is_version_1_0 = version == 10;
    }

    void on_response_impl(int status, Text, int, error_code&) override { message.status = status; }

    void on_field_impl(http::field, Text name, Text value, error_code&) override {
        message.request.headers.emplace_back(std::string_view(name), std::string_view(value));
    }

    void on_header_impl(error_code&) override {
        continue_due_ = equals_ignoring_case(message.request.header("expect"), "100-continue");
    }

    std::size_t on_body_impl(Text body, error_code&) override {
        message.request.body.append(body.data(), body.size());
        return body.size();
    }

    std::size_t on_chunk_body_impl(std::uint64_t, Text body, error_code& error) override {
        return on_body_impl(body, error);
    }

    void on_body_init_impl(const boost::optional<std::uint64_t>&, error_code&) override {}
    void on_chunk_header_impl(std::uint64_t, Text, error_code&) override {}
    void on_finish_impl(error_code&) override { continue_due_ = false; }

    bool& continue_due_;
};

/// Beast's parser reads one message, so each gets a new one.
template <bool is_request>
class StreamParser final : public Http1Reader::Parser {
public:
    explicit StreamParser(std::size_t longest_body) : longest_body_(longest_body) {}

    std::size_t put(std::string_view bytes, error_code& error) override {
        if (bytes.empty()) {
            if (current_ && current_->is_header_done()) {
                current_->put_eof(error);
            }
            return 0;
        }
        if (!current_) {
            // RFC 9112 clause 2.2: some clients end a body with a stray line break.
            if (bytes.front() == '\r' || bytes.front() == '\n') {
                return 1;
            }
            current_.emplace(longest_body_, continue_due);
        }
        return current_->put(boost::asio::const_buffer(bytes.data(), bytes.size()), error);
    }

    std::optional<Http1Reader::Message> take() override {
        if (!current_ || !current_->is_done()) {
            return std::nullopt;
        }
        Http1Reader::Message message = std::move(current_->message);
        message.keep_alive = current_->keep_alive();
        current_.reset();
        return message;
    }

private:
    std::size_t longest_body_;
    std::optional<MessageParser<is_request>> current_;
};

}  // namespace

Http1Reader::Http1Reader(Reads reads, std::size_t longest_body) {
    if (reads == Reads::requests) {
        parser_ = std::make_unique<StreamParser<true>>(longest_body);
    } else {
        parser_ = std::make_unique<StreamParser<false>>(longest_body);
    }
}

Http1Reader::~Http1Reader() = default;

void Http1Reader::add(std::string_view bytes) {
    input_.erase(0, std::exchange(used_, 0));
    input_ += bytes;
}

std::optional<Http1Reader::Message> Http1Reader::next() {
    while (used_ < input_.size()) {
        error_code error;
        used_ += parser_->put(std::string_view(input_).substr(used_), error);
        // Beast sets no limit on a chunk's header.
        if (error == http::error::need_more && input_.size() - used_ <= longest_http_header) {
            break;
        }
        if (error) {
            const bool long_header = error == http::error::header_limit || error == http::error::need_more;
            throw Fault{error == http::error::body_limit ? 413 : long_header ? 431 : 400, error.message()};
        }
        if (auto message = parser_->take()) {
            return message;
        }
    }
    return std::nullopt;
}

std::optional<Http1Reader::Message> Http1Reader::finish() {
    error_code error;
    parser_->put({}, error);
    return error ? std::nullopt : parser_->take();
}

bool Http1Reader::take_continue_request() {
    return std::exchange(parser_->continue_due, false);
}

std::string_view reason_phrase(int status) {
    return http::obsolete_reason(static_cast<http::status>(status));
}

}  // namespace haligate::net
