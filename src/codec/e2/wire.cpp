#include <algorithm>
#include <cmath>

#include "codec/e2/tcap.hpp"
#include "codec/e2/values.hpp"
#include "haligate/base/text.hpp"
#include "mapping/read_table.hpp"

namespace haligate::e2 {
namespace {

using settings::Table;

std::uint8_t read_octet(const Table& table, std::string_view key, double largest = 255) {
    return static_cast<std::uint8_t>(table.integer(key, {0, largest}));
}

std::string read_octets(const Table& table, std::string_view key) {
    std::string octets = from_hex(table.text(key)).value_or("");
    if (octets.empty()) {
        table.fail(key, R"(expected octets in hexadecimal, such as "02 00 21")");
    }
    return octets;
}

/// Reads the tags of one sequence, in which no two parameters may be confused.
class TagReader {
public:
    explicit TagReader(Table table) : table_(std::move(table)) {}

    Wire::Tags primitive(std::string_view key) { return required(key, false); }
    Wire::Tags constructed(std::string_view key) { return required(key, true); }

    Wire::Tags wrapper(std::string_view key) const { return read(key, true); }

private:
    Wire::Tags read(std::string_view key, bool holds_elements) const {
        Wire::Tags tags;
        const std::vector<double> numbers = table_.numbers(key, {1, 0xFFFFFFFF});
        for (const double number : numbers) {
            tags.push_back(static_cast<ber::Tag>(number));
            if (tags.back() != number || !ber::is_well_formed(tags.back())) {
                table_.fail(key, "expected the octets of a BER tag, such as 0x80 or 0x9F824B");
            }
            const bool must_be_constructed = holds_elements || tags.size() < numbers.size();
            if (ber::is_constructed(tags.back()) != must_be_constructed) {
                table_.fail(key, must_be_constructed ? "a tag around others is constructed, as 0xA0 is"
                                                     : "a tag around a plain value is primitive, as 0x80 is");
            }
        }
        if (tags.size() > 2 || (tags.size() == 2 && !ber::is_universal(tags[1]))) {
            table_.fail(key, "expected one tag, or one and then a universal type's");
        }
        return tags;
    }

    Wire::Tags required(std::string_view key, bool holds_elements) {
        Wire::Tags tags = read(key, holds_elements);
        if (tags.empty()) {
            table_.fail(key, "this tag is required");
        }
        if (std::ranges::any_of(taken_, [&](ber::Tag other) { return ber::is_alike(other, tags[0]); })) {
            table_.fail(key, "another parameter has this tag");
        }
        taken_.push_back(tags[0]);
        return tags;
    }

    Table table_;
    Wire::Tags taken_;
};

void read_tags(const Table& file, Wire& wire) {
    TagReader request(file.table("request"));
    wire.request = {request.primitive("esme_id"), request.primitive("request_type"),
                    request.primitive("esrk"),    request.primitive("callback"),
                    request.primitive("esrd"),    request.wrapper("callback_wrapper")};
    TagReader response(file.table("response"));
    wire.response = {response.primitive("result"),     response.constructed("position_information"),
                     response.primitive("callback"),   response.primitive("esrd"),
                     response.primitive("call_time"),  response.primitive("min"),
                     response.primitive("imsi"),       response.primitive("call_status"),
                     response.primitive("company_id"), response.primitive("location_description")};
    TagReader information(file.table("position_information"));
    wire.position_information = {information.primitive("time"), information.primitive("position"),
                                 information.primitive("source")};
}

void read_envelope(const Table& file, Wire& wire) {
    const Table framing = file.table("framing");
    wire.length_prefix = read_octet(framing, "length_prefix", 4);
    if (wire.length_prefix == 1) {
        framing.fail("length_prefix", "one octet cannot hold the length of an answer");
    }
    wire.prefix_counts_itself = framing.flag("prefix_counts_itself", false);
    wire.max_package = static_cast<std::size_t>(framing.integer("max_package", {256, 65'000}));

    const Table operation = file.table("operation");
    wire.operation_tag = read_octet(operation, "tag");
    if (wire.operation_tag != tcap::national_operation && wire.operation_tag != tcap::private_operation) {
        operation.fail("tag", "expected 0xD0 or 0xD1");
    }
    wire.operation = static_cast<std::uint16_t>(read_octet(operation, "family") << 8U |
                                                read_octet(operation, "specifier"));
    wire.parameters_tag = TagReader(operation).constructed("parameters").front();
}

template <typename Enum, std::size_t Count>
void read_codes(const Table& table, std::array<std::uint8_t, Count>& codes) {
    for (std::size_t i = 0; i < Count; ++i) {
        const std::string_view key = name_of(static_cast<Enum>(i));
        codes[i] = read_octet(table, key);
        if (std::count(codes.begin(), codes.begin() + i, codes[i]) > 0) {
            table.fail(key, "another value has this code");
        }
    }
}

void read_digit_headers(const Table& table, Wire& wire) {
    const auto header = [&](std::string_view key) {
        std::string octets = read_octets(table, key);
        if (!is_digits_header(octets)) {
            table.fail(key, "expected three octets, the last ending in 1 for BCD or 2 for IA5");
        }
        return octets;
    };
    wire.digits = {header("callback"), header("esrk"), header("esrd"),
                   header("min"),      header("imsi"), read_octet(table, "filler", 15)};
}

UncertaintyScale read_scale(const Table& table) {
    return {table.number("scale", {0.001, 1000}), table.number("ratio", {1.001, 2})};
}

void read_heartbeat(const Table& table, Wire& wire) {
    wire.heartbeat_key = table.text("key");
    if (!wire.heartbeat_key.empty() && !fits_digits(wire.heartbeat_key)) {
        table.fail("key", "expected up to 32 digits");
    }
    wire.heartbeat_interval = table.positive_duration("interval");
    wire.missed_heartbeats = static_cast<int>(table.integer("missed", {1, 1000}));
}

}  // namespace

double UncertaintyScale::metres(int code) const {
    return scale * (std::pow(ratio, code) - 1);
}

int UncertaintyScale::code_for(double uncertainty) const {
    // What metres() gave must come back as the same code.
    constexpr double rounding_error = 1e-9;
    const double code = std::ceil(std::log1p(uncertainty / scale) / std::log(ratio) - rounding_error);
    return code <= largest_code ? static_cast<int>(std::max(code, 0.0)) : largest_code + 1;
}

Wire::Wire(const mapping::Files& files) {
    const Table file = mapping::read_table(files, "e2-wire.toml");
    read_envelope(file, *this);
    read_tags(file, *this);
    read_codes<RequestType>(file.table("request_type"), request_types);
    read_codes<Result>(file.table("result"), results);
    read_digit_headers(file.table("digits"), *this);
    text_time = file.table("time").flag("text", false);

    const Table position = file.table("position");
    extension_bit = position.flag("extension_bit", true);
    screening = read_octet(position, "screening", 3);
    position_not_available = read_octets(position, "not_available");
    if (!is_marked_unavailable(position_not_available)) {
        position.fail("not_available",
                      "bits 4 and 3 of the first octet must be 10, or it reads as a position");
    }
    horizontal_uncertainty = read_scale(position.table("horizontal_uncertainty"));
    altitude_uncertainty = read_scale(position.table("altitude_uncertainty"));

    // The other parameters and the envelope take less than this.
    constexpr double rest_of_answer = 192;
    max_description = static_cast<std::size_t>(
        file.table("location_description")
            .integer("max_length", {1, static_cast<double>(max_package) - rest_of_answer}));
    read_heartbeat(file.table("heartbeat"), *this);
    file.refuse_unread_keys();
}

}  // namespace haligate::e2
