#include "net/http/server.hpp"

#include "net/http/sessions.hpp"

namespace haligate::net {
namespace {

/// Holds the first bytes until they show which version the client speaks.
class EitherVersion final : public StreamHandler {
public:
    EitherVersion(Connection& connection, std::shared_ptr<const HttpService> service)
        : connection_(connection), service_(std::move(service)) {}

    void on_data(std::string_view bytes) override {
        constexpr std::string_view preface = "PRI * HTTP/2.0";
        if (session_) {
            session_->on_data(bytes);
            return;
        }
        first_bytes_ += bytes;
        if (!preface.starts_with(first_bytes_)) {
            session_ =
                (first_bytes_.starts_with(preface) ? http2_session : http1_session)(connection_, service_);
            session_->on_data(std::string(std::move(first_bytes_)));
            if (is_draining_) {
                session_->on_drain();
            }
        }
    }

    bool owes_answer() const override { return session_ && session_->owes_answer(); }

    void on_drain() override {
        is_draining_ = true;
        if (session_) {
            session_->on_drain();
        }
    }

private:
    Connection& connection_;
    std::shared_ptr<const HttpService> service_;
    std::string first_bytes_;
    std::shared_ptr<StreamHandler> session_;
    bool is_draining_ = false;
};

}  // namespace

HandlerFactory serve_http(HttpService service) {
    return [shared = std::make_shared<const HttpService>(std::move(service))](Connection& connection) {
        return std::make_shared<EitherVersion>(connection, shared);
    };
}

}  // namespace haligate::net
