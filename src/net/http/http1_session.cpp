#include <algorithm>

#include "net/http/http1_reader.hpp"
#include "net/http/sessions.hpp"

namespace haligate::net {
namespace {

/// Requests on one connection that may await their answers together.
constexpr std::size_t deepest_pipeline = 256;

class Http1Session final : public StreamHandler, public std::enable_shared_from_this<Http1Session> {
public:
    Http1Session(Connection& connection, std::shared_ptr<const HttpService> service)
        : connection_(connection),
          service_(std::move(service)),
          reader_(Http1Reader::Reads::requests, service_->longest_body) {}

    void on_data(std::string_view bytes) override {
        if (last_request_seen_) {
            return;
        }
        reader_.add(bytes);
        try {
            while (auto message = last_request_seen_ ? std::nullopt : reader_.next()) {
                connection_.keep_alive();
                const std::uint64_t exchange = expect({.is_head = message->request.method == "HEAD",
                                                       .is_version_1_0 = message->is_version_1_0,
                                                       .is_last = !message->keep_alive || is_draining_ ||
                                                                  owed_.size() + 1 >= deepest_pipeline});
                handle(*service_, message->request, *this, connection_, exchange);
            }
            if (owed_.empty() && reader_.take_continue_request()) {
                connection_.send("HTTP/1.1 100 Continue\r\n\r\n");
            }
        } catch (const Http1Reader::Fault& fault) {
            answer(
                expect({.is_last = true}),
                fault.status == 413
                    ? body_too_long(*service_)
                    : HttpResponse::plain(fault.status, "This is not a usable HTTP request: " + fault.cause));
        }
        service_->after_read();
    }

    bool owes_answer() const override { return !owed_.empty(); }

    /// The last answer says that the connection closes, so that the client sends its next request elsewhere.
    void on_drain() override {
        is_draining_ = true;
        if (!owed_.empty()) {
            last_request_seen_ = owed_.back().is_last = true;
        }
    }

    /// Answers leave in the order of their requests.
    void answer(std::uint64_t exchange, HttpResponse response) {
        if (exchange < first_owed_ || owed_[exchange - first_owed_].response) {
            return;
        }
        owed_[exchange - first_owed_].response = std::move(response);
        for (; !owed_.empty() && owed_.front().response; ++first_owed_) {
            write(owed_.front());
            owed_.erase(owed_.begin());
        }
    }

private:
    struct Exchange {
        bool is_head = false;
        bool is_version_1_0 = false;
        bool is_last = false;
        std::optional<HttpResponse> response;
    };

    std::uint64_t expect(Exchange exchange) {
        last_request_seen_ = exchange.is_last;
        owed_.push_back(std::move(exchange));
        return first_owed_ + owed_.size() - 1;
    }

    void write(const Exchange& exchange) {
        const HttpResponse& response = *exchange.response;
        std::string out;
        out.reserve(response.body.size() + 256);
        const auto header = [&](std::string_view name, std::string_view value) {
            // A line break in a value would let its text pass for another header.
            out.append("\r\n").append(name).append(": ").append(value.substr(0, value.find_first_of("\r\n")));
        };
        out.append("HTTP/1.1 ").append(std::to_string(response.status)).append(" ");
        out.append(reason_phrase(response.status));
        if (!response.content_type.empty()) {
            header("Content-Type", response.content_type);
        }
        if (response.status != 204) {
            header("Content-Length", std::to_string(response.body.size()));
        }
        if (exchange.is_last || exchange.is_version_1_0) {
            header("Connection", exchange.is_last ? "close" : "keep-alive");
        }
        for (const auto& [name, value] : response.headers) {
            header(conventional_case(name), value);
        }
        connection_.send(
            out.append("\r\n\r\n").append(exchange.is_head ? "" : std::string_view(response.body)));
        if (exchange.is_last) {
            connection_.close();
        }
    }

    /// "Cache-Control": old clients match header names by their usual spelling.
    static std::string conventional_case(std::string name) {
        for (std::size_t i = 0; i < name.size(); ++i) {
            if (i == 0 || name[i - 1] == '-') {
                name[i] = static_cast<char>(std::toupper(name[i]));
            }
        }
        return name;
    }

    Connection& connection_;
    std::shared_ptr<const HttpService> service_;
    Http1Reader reader_;
    std::vector<Exchange> owed_;
    std::uint64_t first_owed_ = 0;
    bool last_request_seen_ = false;
    bool is_draining_ = false;
};

}  // namespace

std::shared_ptr<StreamHandler> http1_session(Connection& connection,
                                             std::shared_ptr<const HttpService> service) {
    return std::make_shared<Http1Session>(connection, std::move(service));
}

}  // namespace haligate::net
