#include "manage/web/form.hpp"

#include <algorithm>
#include <iterator>

#include <Poco/MemoryStream.h>
#include <Poco/Net/HTMLForm.h>
#include <Poco/Net/HTTPCookie.h>
#include <Poco/Net/HTTPRequest.h>
#include <Poco/Net/PartHandler.h>

#include "haligate/base/error.hpp"
#include "haligate/base/text.hpp"
#include "haligate/base/unicode.hpp"
#include "net/endpoint.hpp"

namespace haligate::manage::web {
namespace {

namespace poco = Poco::Net;

constexpr int most_fields = 1000;

struct FirstFile final : poco::PartHandler {
    std::optional<Form::File> file;

    void handlePart(const poco::MessageHeader& header, std::istream& stream) override {
        std::string disposition;
        poco::NameValueCollection parameters;
        poco::MessageHeader::splitParameters(header.get("Content-Disposition", ""), disposition, parameters);
        // A browser sends a part without a name when no file was chosen.
        const std::string name = clean_text(parameters.get("filename", "").substr(0, 200));
        if (!file && !name.empty()) {
            file = {name, {std::istreambuf_iterator<char>(stream), {}}};
        }
    }
};

Pairs decode(std::string_view content_type, std::string_view bytes, int longest_value, FirstFile& files) {
    try {
        poco::HTTPRequest request("POST", "/");
        request.setContentType(std::string(content_type));
        Poco::MemoryInputStream stream(bytes.data(), static_cast<std::streamsize>(bytes.size()));
        poco::HTMLForm form;
        form.setFieldLimit(most_fields);
        form.setValueLengthLimit(longest_value);
        form.load(request, stream, files);
        return {form.begin(), form.end()};
    } catch (const Poco::Exception& error) {
        throw BadInput("the form could not be read: " + quote(error.message()));
    }
}

}  // namespace

Form Form::read(const net::HttpRequest& request, int longest_value) {
    if (request.method != "POST") {
        return of_query(request.query());
    }
    FirstFile files;
    Form form(decode(request.header("content-type"), request.body, longest_value, files));
    form.file_ = std::move(files.file);
    return form;
}

Form Form::of_query(std::string_view query) {
    FirstFile none;
    return Form(decode(poco::HTMLForm::ENCODING_URL, query, usual_longest_value, none));
}

std::string Form::text(std::string_view name) const {
    return clean_text(exact(name));
}

std::string_view Form::exact(std::string_view name) const {
    return net::find_header(values_, name);
}

std::vector<std::string> Form::all(std::string_view name) const {
    std::vector<std::string> texts;
    for (const auto& [key, value] : values_) {
        if (equals_ignoring_case(key, name)) {
            texts.push_back(clean_text(value));
        }
    }
    std::erase(texts, "");
    return texts;
}

void Form::set(std::string_view name, std::string_view value) {
    std::erase_if(values_, [&](const auto& pair) { return equals_ignoring_case(pair.first, name); });
    add(name, value);
}

void Form::fail(std::string_view name, std::string_view message) {
    if (error(name).empty()) {
        errors_.emplace_back(name, sentence(message));
    }
}

std::string_view Form::error(std::string_view name) const {
    return net::find_header(errors_, name);
}

std::string query_of(const Pairs& values) {
    std::vector<std::string> pairs;
    for (const auto& [name, value] : values) {
        if (!value.empty()) {
            pairs.push_back(net::percent_encode(name) + '=' + net::percent_encode(value));
        }
    }
    return join(pairs, "&");
}

std::string url(std::string_view path, const Pairs& values) {
    return join({std::string(path), query_of(values)}, "?");
}

std::string read_cookie(const net::HttpRequest& request, const std::string& name) {
    const std::string header(request.header("cookie"));
    poco::NameValueCollection cookies;
    poco::MessageHeader::splitParameters(header.begin(), header.end(), cookies);
    return cookies.get(name, "");
}

std::string write_cookie(const std::string& name, const std::string& value, bool is_secure) {
    poco::HTTPCookie cookie(name, value);
    cookie.setPath("/");
    cookie.setHttpOnly();
    cookie.setSecure(is_secure);
    cookie.setSameSite(poco::HTTPCookie::SAME_SITE_LAX);
    cookie.setMaxAge(value.empty() ? 0 : -1);
    return cookie.toString();
}

std::string sentence(std::string_view message) {
    if (message.empty()) {
        return "";
    }
    const bool is_ended = message.ends_with('.') || message.ends_with('?');
    return to_upper(message.substr(0, 1)).append(message.substr(1)).append(is_ended ? "" : ".");
}

}  // namespace haligate::manage::web
