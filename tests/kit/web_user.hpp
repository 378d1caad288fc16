#pragma once

#include <string>

#include <gtest/gtest.h>

#include "manage/web/form.hpp"

namespace haligate::kit {

/// A client of a manage::web::Site. It keeps its cookie and the last form token seen, and follows redirects.
class WebUser {
public:
    explicit WebUser(std::string origin) : origin_(std::move(origin)) {}

    net::HttpResponse log_in(const std::string& name, const std::string& password = "lab");
    net::HttpResponse get(const std::string& target) { return send(target, {}); }
    /// These two add the token.
    net::HttpResponse post(const std::string& target, manage::web::Pairs values = {});
    net::HttpResponse upload(const std::string& target, std::string_view bytes,
                             manage::web::Pairs values = {});
    net::HttpResponse send(std::string target, net::HttpRequest request);

    /// Where the last request ended up.
    const std::string& target() const { return target_; }

    std::string cookie;
    std::string token;

private:
    std::string origin_;
    std::string target_;
};

testing::AssertionResult shows(const net::HttpResponse& response, int status, std::string_view text);

/// The attribute value that follows `opening`, such as `rel="next" href="`, with "&amp;" decoded. Empty if
/// the page has none.
std::string value_after(std::string_view page, std::string_view opening);

}  // namespace haligate::kit
