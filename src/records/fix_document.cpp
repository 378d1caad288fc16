#include "records/fix_document.hpp"

#include "haligate/base/error.hpp"
#include "haligate/codec/location_json.hpp"

namespace haligate::records {

Time read_time(const json::Value& stored) {
    const auto time = parse_time(stored.text());
    if (!time) {
        throw BadInput("a time is missing");
    }
    return *time;
}

json::Value write_fix(const calls::Fix& fix) {
    json::Value out;
    out.set("received", format_time(fix.received)).set("location", json::to_json(fix.location));
    if (!fix.explanation.empty()) {
        out.set("explanation", fix.explanation);
    }
    if (fix.is_final) {
        out.set("final", true);
    }
    return out;
}

calls::FixPtr read_fix(const json::Value& stored) {
    Losses losses;
    calls::Fix fix{json::read_location(stored["location"], losses), read_time(stored["received"]),
                   stored["explanation"].text(), stored["final"].flag().value_or(false)};
    fix.location.time = fix.location.time.value_or(fix.received);
    return std::make_shared<const calls::Fix>(std::move(fix));
}

}  // namespace haligate::records
