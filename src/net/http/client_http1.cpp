#include <utility>

#include <fmt/core.h>

#include "net/http/client_link.hpp"
#include "net/http/http1_reader.hpp"

namespace haligate::net::client {
namespace {

class Http1Link final : public Link {
public:
    explicit Http1Link(LinkSetup setup)
        : setup_(std::move(setup)), reader_(Http1Reader::Reads::responses, setup_.longest_body) {}

    bool is_spent() const override { return spent_; }
    bool has_room() const override { return !spent_ && !current_; }

    void start(const ExchangePtr& exchange) override {
        current_ = exchange;
        const HttpRequest& request = exchange->request;
        std::string out =
            fmt::format("{} {} HTTP/1.1\r\nhost: {}\r\n", request.method, request.target, setup_.authority);
        for (const auto& [name, value] : request.headers) {
            out += fmt::format("{}: {}\r\n", name, value);
        }
        if (request.method != "GET") {
            out += fmt::format("content-length: {}\r\n", request.body.size());
        }
        setup_.connection.keep_alive();
        setup_.connection.send(out.append("\r\n").append(request.body));
    }

    void abandon(const Exchange& /*exchange*/) override {
        current_.reset();
        close();
    }

    void close() {
        spent_ = true;
        setup_.connection.close();
    }

    void on_data(std::string_view bytes) override {
        reader_.add(bytes);
        try {
            while (auto message = reader_.next()) {
                if (message->status >= 200) {
                    deliver(std::move(*message));
                }
            }
        } catch (const Http1Reader::Fault& fault) {
            fail("its answer cannot be read: " + fault.cause, false);
            close();
        }
    }

    void on_close(std::string_view cause) override {
        spent_ = true;
        if (auto message = reader_.finish()) {
            deliver(std::move(*message));
        }
        // A server may close a kept connection just as a request sets out.
        fail(cause, has_answered_ && current_ && current_->request.method == "GET");
        if (const auto owner = setup_.owner.lock()) {
            owner->links_changed();
        }
    }

private:
    void deliver(Http1Reader::Message message) {
        const ExchangePtr exchange = std::exchange(current_, nullptr);
        const auto owner = setup_.owner.lock();
        has_answered_ = true;
        setup_.connection.keep_alive();
        if (!message.keep_alive || !exchange) {
            close();
        }
        if (exchange && owner) {
            std::string type(message.request.header("content-type"));
            owner->answered(exchange, {message.status, std::move(type), std::move(message.request.body),
                                       std::move(message.request.headers)});
            owner->links_changed();
        }
    }

    void fail(std::string_view cause, bool may_retry) {
        const ExchangePtr exchange = std::exchange(current_, nullptr);
        if (const auto owner = setup_.owner.lock(); owner && exchange) {
            if (!has_answered_) {
                owner->misunderstood(false);
            }
            owner->failed(exchange, cause, may_retry);
        }
    }

    LinkSetup setup_;
    Http1Reader reader_;
    ExchangePtr current_;
    bool has_answered_ = false;
    bool spent_ = false;
};

}  // namespace

std::shared_ptr<Link> http1_link(LinkSetup setup) {
    return std::make_shared<Http1Link>(std::move(setup));
}

}  // namespace haligate::net::client
