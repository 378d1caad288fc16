#include "haligate/base/error.hpp"
#include "haligate/base/text.hpp"
#include "haligate/base/unicode.hpp"
#include "haligate/codec/held.hpp"

namespace haligate::held {

Response read_response(std::string_view bytes, Losses& losses) {
    const xml::Element root = xml::parse(bytes);
    Response response;
    if (root.name == "error") {
        // ATIS-0700028 Table 7.2 capitalises some codes.
        std::string code(root.attribute("code").value_or("generalLisError"));
        code.replace(0, 1, to_lower(code.substr(0, 1)));
        response.error = Error{std::move(code), clean_text(root.child_text("message"))};
        return response;
    }
    if (root.name != "locationResponse" && root.name != "presence") {
        throw BadInput("expected a HELD locationResponse or error, not " + quote(root.name));
    }
    if (const xml::Element* set = root.child("locationUriSet")) {
        response.expires = parse_time(set->attribute("expires").value_or(""));
        for (const xml::Element* uri : set->children_named("locationURI")) {
            response.uris.push_back(uri->text);
        }
    }
    response.document = pidf::read(root, losses);
    return response;
}

std::string write_response(std::string_view presence, const std::vector<std::string>& uris, Time expires) {
    xml::Writer out(xml::declaration);
    out.open("locationResponse").attribute("xmlns", xml_namespace);
    if (!uris.empty()) {
        out.open("locationUriSet");
        out.attribute("expires", format_time(std::chrono::floor<std::chrono::seconds>(expires)));
        for (const std::string& uri : uris) {
            out.leaf("locationURI", uri);
        }
        out.close();
    }
    return out.raw(presence).finish();
}

std::string write_error(const Error& error) {
    xml::Writer out(xml::declaration);
    out.open("error").attribute("xmlns", xml_namespace).attribute("code", error.code);
    out.open("message").attribute("xml:lang", "en").text(error.message).close();
    if (error.code == "badIdentifier") {
        out.open("requiredIdentifiers").attribute("xmlns", "urn:ietf:params:xml:ns:geopriv:held:id");
        out.text("uri msisdn imsi imei");
    }
    return out.finish();
}

}  // namespace haligate::held
