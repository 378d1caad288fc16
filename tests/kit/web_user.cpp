#include "kit/web_user.hpp"

#include <fmt/core.h>

#include "kit/checks.hpp"
#include "net/http/fetch.hpp"

namespace haligate::kit {

testing::AssertionResult shows(const net::HttpResponse& response, int status, std::string_view text) {
    if (response.status != status) {
        return testing::AssertionFailure() << "status " << response.status << ":\n" << response.body;
    }
    return contains(response.body, text);
}

std::string value_after(std::string_view page, std::string_view opening) {
    const std::size_t found = page.find(opening);
    if (found == std::string_view::npos) {
        return "";
    }
    page.remove_prefix(found + opening.size());
    std::string value(page.substr(0, page.find('"')));
    for (std::size_t at = 0; (at = value.find("&amp;", at)) != std::string::npos;) {
        value.erase(++at, 4);
    }
    return value;
}

net::HttpResponse WebUser::log_in(const std::string& name, const std::string& password) {
    return post("/login", {{"username", name}, {"password", password}});
}

net::HttpResponse WebUser::post(const std::string& target, manage::web::Pairs values) {
    values.emplace_back("csrf", token);
    return send(target, net::post("application/x-www-form-urlencoded", manage::web::query_of(values)));
}

net::HttpResponse WebUser::upload(const std::string& target, std::string_view bytes,
                                  manage::web::Pairs values) {
    constexpr std::string_view head = "--edge-of-part\r\nContent-Disposition: form-data; name=";
    values.emplace_back("csrf", token);
    std::string body;
    for (const auto& [name, value] : values) {
        body += fmt::format("{}\"{}\"\r\n\r\n{}\r\n", head, name, value);
    }
    body += fmt::format("{}\"file\"; filename=\"points\"\r\n\r\n{}\r\n--edge-of-part--\r\n", head, bytes);
    return send(target, net::post("multipart/form-data; boundary=edge-of-part", std::move(body)));
}

net::HttpResponse WebUser::send(std::string target, net::HttpRequest request) {
    for (target_ = std::move(target);; request = {}) {
        request.headers.emplace_back("cookie", cookie);
        net::HttpResponse response = net::fetch(origin_ + target_, request);
        if (const std::string_view set = net::find_header(response.headers, "set-cookie"); !set.empty()) {
            cookie = set.substr(0, set.find(';'));
        }
        if (std::string seen = value_after(response.body, R"(name="csrf" value=")"); !seen.empty()) {
            token = std::move(seen);
        }
        if (response.status != 303) {
            return response;
        }
        target_ = net::find_header(response.headers, "location");
    }
}

}  // namespace haligate::kit
