#pragma once

#include "records/translator.hpp"

namespace haligate::app {

/// All the formats, by one set of mappings.
class Translator final : public records::Translator {
public:
    explicit Translator(const mapping::Files& files) : files_(files), methods_(files), dialect_(files) {}

    Location read(std::string_view bytes, Identities& caller, Losses& losses) const override;
    std::string write(const Identities& caller, const Location& location, std::string_view format,
                      Losses& losses) const override;
    Explanation explain(std::string_view octets) const override;

    const mapping::Methods& methods() const override { return methods_; }
    const e2::Dialect& dialect() const override { return dialect_; }

private:
    mapping::Files files_;
    mapping::Methods methods_;
    e2::Dialect dialect_;
};

}  // namespace haligate::app
