#pragma once

#include <string>
#include <string_view>

#include "haligate/codec/e2_location.hpp"
#include "haligate/codec/explanation.hpp"
#include "haligate/mapping/methods.hpp"

namespace haligate::records {

/// A port: reads and writes every format, as `haligate convert` and `haligate decode` do. Any thread may use
/// it.
class Translator {
public:
    virtual ~Translator() = default;

    /// These two throw BadInput.
    virtual Location read(std::string_view bytes, Identities& caller, Losses& losses) const = 0;
    /// In a format of `convert --to`, as for a client with the default settings.
    virtual std::string write(const Identities& caller, const Location& location, std::string_view format,
                              Losses& losses) const = 0;
    /// A binary message, field by field.
    virtual Explanation explain(std::string_view octets) const = 0;

    virtual const mapping::Methods& methods() const = 0;
    virtual const e2::Dialect& dialect() const = 0;
};

bool is_binary(std::string_view message);
/// A message for people to read: binary explained, and XML or JSON on one line laid out.
std::string readable(std::string_view message, const Translator& translator);

}  // namespace haligate::records
