#pragma once

#include "haligate/codec/aml.hpp"

namespace haligate::aml {

/// A position as any of the forms gives it.
struct RawFix {
    std::optional<double> lat;
    std::optional<double> lon;
    std::optional<double> radius;
    std::optional<double> confidence;
    std::optional<double> altitude;
    std::optional<double> altitude_uncertainty;
    /// A letter of the SMS, or a word of the form.
    std::string method;
};

/// Reads a message's values by key. One that is there but unusable is noted as lost, and counts as absent.
class Fields {
public:
    Fields(FormLookup lookup, Losses& losses) : lookup_(std::move(lookup)), losses_(losses) {}

    std::string text(std::string_view key) const;
    std::optional<double> number(std::string_view key) const;
    /// `count` numbers with commas between them.
    std::vector<std::optional<double>> numbers(std::string_view key, std::size_t count) const;
    /// A count of `unit` since 1970.
    std::optional<Time> unix_time(std::string_view key, Duration unit) const;
    /// yyyyMMddHHmmss, in UTC.
    std::optional<Time> calendar_time(std::string_view key) const;
    std::string identity(std::string_view key, std::optional<std::string> (*parse)(std::string_view)) const;

    /// Sets the position and its source, unless the handset had no fix.
    void place(const RawFix& fix, Location& location) const;

private:
    std::optional<double> number_in(std::string_view key, std::string_view value) const;

    FormLookup lookup_;
    Losses& losses_;
};

/// The form's word for the method behind a location.
std::string_view source_word(const Location& location);

}  // namespace haligate::aml
