#pragma once

#include <memory>
#include <string>
#include <vector>

#include "address/validator.hpp"
#include "kit/process.hpp"

namespace haligate::kit {

/// A data folder that the built program imports address points into, and a validator on it.
class AddressPoints {
public:
    /// `config` is TOML with a [validation] section, or empty.
    explicit AddressPoints(std::string_view config = "");

    Outcome import_file(const std::string& path, const std::vector<std::string>& options = {}) const;
    Outcome import_text(std::string_view text, const std::vector<std::string>& options = {}) const;

    address::Validator& validator() const { return *validator_; }
    address::Validation validate(std::string line) const {
        return validator_->validate({.line = std::move(line)});
    }

private:
    TemporaryFolder folder_;
    std::shared_ptr<address::Validator> validator_;
};

struct Tally {
    std::string name;
    std::size_t tried = 0;
    std::size_t right = 0;
    /// Accepted as another address than the one typed.
    std::size_t wrongly_accepted = 0;
    /// The first few that were not right.
    std::vector<std::string> examples;

    void count(bool is_right, const std::string& example);
};

struct RetypingScore {
    /// Real addresses, by the way they were typed. Right means accepted as that very address.
    std::vector<Tally> real;
    /// Addresses that do not exist, by what was falsified. Right means refused.
    std::vector<Tally> falsified;
    /// Misspelt streets. Right means that the real address is the first alternative.
    Tally suggested{"misspelt street"};
};

/// Imports a corpus folder's addresses.csv, and validates every `step`th row in each way.
RetypingScore score_retyping(const std::string& folder, std::size_t step);

struct ParserScore {
    Tally words{"words"};
    Tally addresses{"whole addresses"};
};

/// The parser against the labels of the corpus's addresses-labelled.
ParserScore score_parser();

}  // namespace haligate::kit
