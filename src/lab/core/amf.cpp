#include "lab/core/amf.hpp"

#include "haligate/base/error.hpp"
#include "haligate/codec/namf.hpp"
#include "net/http/fetch.hpp"
#include "net/http/server.hpp"

namespace haligate::lab {
namespace {

net::HttpResponse to_http(namf::Response response) {
    return {response.status,
            std::string(response.status == 200 ? namf::media_type : namf::problem_media_type),
            std::move(response.body)};
}

}  // namespace

Amf::Amf(const Options& options)
    : is_secure_(options.listener.tls.has_value()),
      http_(loops().first(), {.version = net::HttpClient::Version::http2, .tls = options.tls}),
      listener_(loops(), options.listener,
                net::serve_http({[this](const net::HttpRequest& request, const net::Respond& respond) {
                    serve(request, respond);
                }}),
                net::http_protocols()) {
    loops().start();
}

Amf::~Amf() {
    loops().stop();
}

std::string Amf::url() const {
    return net::Url{is_secure_, listener_.endpoint()}.origin();
}

void Amf::send(const lcs::Report& report, std::function<void(Receipt)> done) {
    http_.send(gmlc_, net::post(namf::media_type, json::write(namf::write_notification(report))), patience,
               [done = std::move(done)](const net::HttpResult& result) {
                   const int status = result.response ? result.response->status : 0;
                   done({status / 100 == 2, status});
               });
}

void Amf::serve(const net::HttpRequest& request, const net::Respond& respond) {
    if (request.method != "POST" || !request.path().starts_with("/namf-loc/v1/") ||
        !request.path().ends_with("/provide-pos-info")) {
        respond(to_http(namf::write_problem(404, "RESOURCE_URI_STRUCTURE_NOT_FOUND",
                                            "Only provide-pos-info is served.")));
        return;
    }
    try {
        Losses losses;
        consult(namf::read_caller(json::parse(request.body), losses),
                [respond](const lcs::Answer& answer) { respond(to_http(namf::write_answer(answer))); });
    } catch (const BadInput& error) {
        respond(to_http(namf::write_problem(400, "INVALID_MSG_FORMAT", error.what())));
    }
}

}  // namespace haligate::lab
