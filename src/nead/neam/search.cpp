#include <algorithm>

#include "address/request.hpp"
#include "haligate/base/text.hpp"
#include "nead/neam/neam.hpp"

namespace haligate::nead {
namespace {

constexpr std::size_t most_examined = 1'000'000;

/// "4" finds "Floor 4" too.
bool holds(const CivicAddress& address, CivicField field, std::string_view value) {
    using enum CivicField;
    const bool has_designator =
        field == BLD || field == FLR || field == UNIT || field == ROOM || field == SEAT;
    return std::ranges::any_of(address.elements(), [&](const CivicAddress::Element& element) {
        const std::string_view held = element.value;
        return element.field == field &&
               (equals_ignoring_case(held, value) ||
                (has_designator && equals_ignoring_case(held.substr(held.find(' ') + 1), value)));
    });
}

/// The elements as a validated address would spell them: "CA" for California, "Road" for Rd.
CivicAddress standard_form(const CivicAddress& wanted) {
    static const address::Vocabulary vocabulary;
    return address::to_cldxf({wanted}, vocabulary,
                             !wanted.has(CivicField::RD) || wanted.has(CivicField::STS));
}

class Matcher {
public:
    /// `validated` is what the search's own elements validate to, if they make a whole address.
    Matcher(const Search& search, CivicAddress validated)
        : search_(search),
          validated_(std::move(validated)),
          standard_(standard_form(search.civic)),
          text_(parse_mac(search.text) ? "" : to_upper(search.text)),
          words_(split(text_, " ,")) {}

    bool matches(const Record& record) const {
        const Submission& submitted = record.submitted;
        const auto is_wanted = [](const std::vector<std::string>& wanted, const std::string& value) {
            return wanted.empty() || (!value.empty() && std::ranges::count(wanted, value) > 0);
        };
        return search_.radio.value_or(submitted.radio) == submitted.radio &&
               is_wanted(search_.els_uris, submitted.els_uri) && is_wanted(search_.cmas, submitted.cma) &&
               (has_elements(record) || has_standard_elements(record)) && has_words(record);
    }

private:
    bool has_elements(const Record& record) const {
        return std::ranges::all_of(search_.civic.elements(), [&](const CivicAddress::Element& wanted) {
            return holds(record.civic, wanted.field, wanted.value) ||
                   holds(record.submitted.address.fields, wanted.field, wanted.value) ||
                   (wanted.field != CivicField::LMKP &&
                    holds(record.civic, wanted.field, validated_.get(wanted.field)));
        });
    }

    bool has_standard_elements(const Record& record) const {
        return !standard_.empty() && std::ranges::all_of(standard_.elements(), [&](const auto& wanted) {
            return holds(record.civic, wanted.field, wanted.value);
        });
    }

    bool has_words(const Record& record) const {
        if (words_.empty()) {
            return true;
        }
        const Submission& submitted = record.submitted;
        const std::string text = to_upper(join({describe(record.civic), describe(submitted.address.fields),
                                                submitted.address.line, submitted.els_uri, submitted.cma},
                                               " "));
        const std::string identity = without_separators(format_mac(submitted.mac));
        return std::ranges::all_of(words_, [&](std::string_view word) {
            // A short number is a house number or a floor, and would be found in many identities by chance.
            const std::string digits = word.size() > 4 ? without_separators(word) : "";
            return text.find(word) != std::string::npos ||
                   (!digits.empty() && identity.find(digits) != std::string::npos);
        });
    }

    static std::string without_separators(std::string_view text) {
        std::string digits(text);
        std::erase_if(digits, [](char c) { return c == ':' || c == '-' || c == '.'; });
        return digits;
    }

    const Search& search_;
    CivicAddress validated_;
    CivicAddress standard_;
    std::string text_;
    std::vector<std::string_view> words_;
};

}  // namespace

Page Neam::search(const User& user, Search search) const {
    if (search.range.owner.empty()) {
        user.require_administrator();
    } else {
        search.range.owner = owner_name(search.range.owner);
        user.require_owner(search.range.owner);
    }
    for (std::string& cma : search.cmas) {
        cma = padded_cma(cma);
    }
    const bool is_whole_address = search.civic.has(CivicField::RD) && search.civic.has(CivicField::HNO);
    const Matcher matcher(search,
                          is_whole_address ? validator_->validate({search.civic}).civic : CivicAddress());

    Page page;
    // A whole identity is found by its key, however many points there are.
    if (const std::optional<Mac> mac = parse_mac(search.text)) {
        page.records = store_->history(*mac, 1);
        std::erase_if(page.records, [&](const Record& record) {
            const bool is_in_range = search.range.owner.empty() || record.owner == search.range.owner;
            return !is_in_range || record.action == Record::Action::deleted || !matcher.matches(record);
        });
        return page;
    }
    std::size_t examined = 0;
    std::int64_t last_version = search.range.after;
    store_->scan(search.range, [&](Record record) {
        const bool is_match = matcher.matches(record);
        if (++examined > most_examined || (is_match && page.records.size() >= search.most)) {
            page.next = last_version;
            return false;
        }
        last_version = record.version;
        if (is_match) {
            page.records.push_back(std::move(record));
        }
        return true;
    });
    return page;
}

}  // namespace haligate::nead
