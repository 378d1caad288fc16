#include "kit/requests.hpp"

#include <fmt/core.h>

namespace haligate::kit {
namespace {

const e2::Wire& wire() {
    static const e2::Wire standard;
    return standard;
}

}  // namespace

std::string http_request(std::string_view method, std::string_view path, std::string_view body) {
    return fmt::format("{} {} HTTP/1.1\r\nHost: test\r\nContent-Length: {}\r\n\r\n{}", method, path,
                       body.size(), body);
}

std::string msisdn_of(int number) {
    return fmt::format("1202{:07}", number);
}

std::string call_json(int number, bool is_located) {
    const std::string location = fmt::format(
        R"(, "location": {{"civic": {{"country": "US", "A3": "Elmford", "RD": "Alder", "HNO": "{}"}},
        "geodetic": {{"lat": 41.5, "lon": -88.25, "radius": 25, "confidence": 90}}}})",
        number);
    return fmt::format(R"({{"msisdn": "{}"{}}})", msisdn_of(number), is_located ? location : "");
}

bool locates(std::string_view answer, int number) {
    return answer.find(fmt::format("HNO>{}<", number)) != std::string_view::npos ||
           answer.find(fmt::format("HNO\">{}<", number)) != std::string_view::npos;
}

std::string held_bid(int number, std::string_view response_time) {
    return http_request(
        "POST", "/",
        fmt::format(
            R"(<locationRequest xmlns="urn:ietf:params:xml:ns:geopriv:held" responseTime="{}"><locationType>civic</locationType>)"
            R"(<device xmlns="urn:ietf:params:xml:ns:geopriv:held:id"><uri>tel:+{}</uri></device></locationRequest>)",
            response_time, msisdn_of(number)));
}

std::string mlp_bid(int number, std::string_view loc_type) {
    return http_request(
        "POST", "/",
        fmt::format(
            R"(<svc_init ver="3.5.0"><hdr ver="3.5.0"><client><id>lab</id><pwd>lab</pwd></client></hdr>)"
            R"(<eme_lir ver="3.5.0"><msids><msid>{}</msid></msids><loc_type type="{}"/></eme_lir></svc_init>)",
            msisdn_of(number), loc_type));
}

std::string e2_bid(int number, e2::RequestType type) {
    return e2::encode({static_cast<std::uint32_t>(number), 1,
                       e2::Request{.esme_id = "LAB", .type = type, .callback = msisdn_of(number).substr(1)}},
                      wire());
}

std::optional<e2::Message> receive_e2(RawSocket& link) {
    e2::Framer framer(wire());
    for (std::string byte; !(byte = link.receive(1)).empty();) {
        framer.add(byte);
        if (const auto package = framer.next()) {
            Losses losses;
            return e2::decode(*package, wire(), losses);
        }
    }
    return std::nullopt;
}

}  // namespace haligate::kit
