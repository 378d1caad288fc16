#include "nead/neam/upload.hpp"

#include <algorithm>

#include "haligate/base/text.hpp"
#include "tabular/cells.hpp"

namespace haligate::nead {
namespace {

using Names = std::initializer_list<std::string_view>;

const Names mac_names{"mac", "macaddress", "bssid", "wifimac", "apmac", "macaddr"};
const Names bt_pda_names{"btpda", "bt", "btaddress", "btmac", "bdaddr", "bluetooth", "bluetoothaddress"};
const Names uri_names{"uri", "elsuri"};
const Names cma_names{"cma"};
const Names owner_names{"owner"};

constexpr std::string_view default_owner = "DEFAULT";
constexpr unsigned checksum_bits = 16;

Mac read_mac(const tabular::Row& row, std::size_t column) {
    const std::string& text = row.cells[column];
    const std::optional<Mac> mac = parse_mac(text);
    // A spreadsheet takes 0001234567E5 for 123456700000, which is another good MAC. It takes 001122334455
    // and 1122334455E0 both for 1122334455, so lost zeros cannot be put back either.
    const bool is_suspect = mac ? text.ends_with("00") && std::ranges::count(row.numeric_columns, column) > 0
                                : tabular::parse_decimal(text).has_value();
    if (is_suspect) {
        throw tabular::BadCell(column,
                               quote(text) +
                                   " looks like an identity that a spreadsheet has turned into a number: "
                                   "format the column as text, or write it with colons");
    }
    if (!mac) {
        throw tabular::BadCell(column,
                               quote(text) + " is not twelve hexadecimal digits, such as A0-12-34-56-78-90");
    }
    return *mac;
}

/// Tools that take a column for numbers write floor 3 as "3.0", or floor -1 with a typeset minus. Calls
/// compare floors and rooms as text.
void restore_whole_numbers(CivicAddress& address) {
    using enum CivicField;
    for (const CivicField field : {FLR, UNIT, ROOM, SEAT, BLD}) {
        std::string text(address.get(field));
        if (const auto negative = text.starts_with("\u2212") ? tabular::parse_decimal(text) : std::nullopt) {
            text = format_number(*negative, 3);
        }
        if (const std::string_view whole = tabular::without_zero_decimals(text);
            whole != address.get(field)) {
            address.set(field, whole);
        }
    }
}

/// A spreadsheet makes a date of unit 3-4, which CSV has as "4-Mar", and leaves "#REF!" for a broken formula.
bool is_spoilt(std::string_view text) {
    static const Names errors{"#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!", "#NULL!", "#SPILL!"};
    static const Names months{"Jan", "Feb", "Mar", "Apr", "May", "Jun",
                              "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"};
    const std::size_t dash = text.find('-');
    if (dash == std::string_view::npos) {
        return text.starts_with('#') && std::ranges::count(errors, text) > 0;
    }
    const auto is_date = [](std::string_view number, std::string_view month) {
        return is_digits(number) && std::ranges::count(months, month) > 0;
    };
    const std::string_view before = text.substr(0, dash);
    const std::string_view after = text.substr(dash + 1);
    return is_date(before, after) || is_date(after, before) || text.ends_with("T00:00:00Z");
}

std::uint64_t checksum_of(const Record& record) {
    std::string text = record.owner + record.submitted.els_uri + record.submitted.cma;
    for (const auto& [field, value] : record.civic.elements()) {
        text.append(1, static_cast<char>(field)).append(value);
    }
    return std::hash<std::string>()(text) % (1U << checksum_bits);
}

template <typename Visit>
void for_each_field(Visit visit) {
    for (int field = 0; field <= static_cast<int>(CivicField::HNC); ++field) {
        visit(static_cast<CivicField>(field));
    }
}

}  // namespace

bool is_point_column(const address::ColumnNames& names, std::string_view key) {
    const auto lists_key = [&](Names list) { return std::ranges::count(list, key) > 0; };
    return std::ranges::any_of(
               std::initializer_list{mac_names, bt_pda_names, uri_names, cma_names, owner_names},
               lists_key) ||
           names.find(key).has_value();
}

std::string cause_of(const Result& result) {
    std::vector<std::string> alternatives;
    alternatives.reserve(result.alternatives.size());
    for (const CivicAddress& alternative : result.alternatives) {
        alternatives.push_back(describe(alternative));
    }
    return result.message +
           (alternatives.empty() ? "" : " Did you mean " + join(alternatives, "; or ") + '?');
}

Upload::Upload(Neam& neam, const address::ColumnNames& names, const tabular::Columns& columns,
               Options options)
    : neam_(neam),
      options_(std::move(options)),
      address_(names, columns.names),
      mac_(columns.find(mac_names)),
      bt_pda_(columns.find(bt_pda_names)),
      uri_(columns.find(uri_names)),
      cma_(columns.find(cma_names)),
      owner_(options_.owner.empty() ? columns.find(owner_names) : std::nullopt) {
    if (!mac_ && !bt_pda_) {
        throw BadInput("the file has no MAC or BT-PDA column; its header is " +
                       quote(join(columns.names, ",")));
    }
    if (!address_.has_address() && !uri_) {
        throw BadInput("the file has no column for a street, a whole address or a URI; its header is " +
                       quote(join(columns.names, ",")));
    }
    options_.owner = owner_name(options_.owner.empty() ? default_owner : options_.owner);
}

Submission Upload::read(const tabular::Row& row) const {
    const bool is_wifi = !row.cell(mac_).empty();
    if (is_wifi == !row.cell(bt_pda_).empty()) {
        throw tabular::BadCell(mac_ ? mac_ : bt_pda_, is_wifi ? "give a MAC or a BT-PDA, not both in one row"
                                                              : "the row has no MAC or BT-PDA");
    }
    address::TypedAddress typed = address_.read([&](std::size_t column) { return row.cell(column); });
    restore_whole_numbers(typed.fields);
    for (const auto& [field, value] : typed.fields.elements()) {
        if (is_spoilt(value)) {
            throw tabular::BadCell(address_.column_of(field),
                                   quote(value) +
                                       " looks like a spreadsheet's date or error: format the column as "
                                       "text, and type it again");
        }
    }
    // The address is copied, because a copy has no spare capacity and a batch holds many.
    return {read_mac(row, is_wifi ? *mac_ : *bt_pda_), is_wifi ? Radio::wifi : Radio::bluetooth, typed,
            std::string(row.cell(uri_)), std::string(row.cell(cma_))};
}

std::string Upload::read_owner(const tabular::Row& row) const {
    std::string owner = row.cell(owner_).empty() ? options_.owner : owner_name(row.cell(owner_));
    options_.user.require_owner(owner);
    return owner;
}

const Record* Upload::take(const tabular::Row& row) {
    RowResult& outcome = results_.emplace_back(RowResult{row.number});
    try {
        if (!row.fault.empty()) {
            throw BadInput(row.fault);
        }
        Draft draft = neam_.check(read_owner(row), read(row));
        if (draft.refusal) {
            outcome.result = std::move(*draft.refusal);
            outcome.column = column_of(outcome.result);
        } else {
            drafts_.push_back(std::move(draft));
            places_.push_back(results_.size() - 1);
            return &drafts_.back().record;
        }
    } catch (const tabular::BadCell& error) {
        outcome = {row.number, error.column(), {Result::Status::invalid, error.what()}};
    } catch (const BadInput& error) {
        outcome.result = {Result::Status::invalid, error.what()};
    } catch (const Forbidden& error) {
        outcome = {row.number, owner_, {Result::Status::unauthorized, error.what()}};
    }
    return nullptr;
}

/// A point has one address (ATIS-0700028 6.2.1), so its first row stands, and one that disagrees is refused.
void Upload::settle_repeats() {
    struct Key {
        std::uint64_t entry;
        std::size_t index;
    };
    const auto point_of = [](std::uint64_t entry) { return entry >> checksum_bits; };
    std::vector<Key> keys;
    keys.reserve(drafts_.size());
    for (const Draft& draft : drafts_) {
        keys.push_back(
            {draft.record.submitted.mac.bits << checksum_bits | checksum_of(draft.record), keys.size()});
    }
    std::ranges::stable_sort(keys, {}, [&](const Key& key) { return point_of(key.entry); });
    // The batch's own entries go behind the earlier ones, in order, so a repeat among them is the last.
    const std::ptrdiff_t earlier = std::ssize(seen_);
    for (const auto& [entry, index] : keys) {
        const std::uint64_t point = point_of(entry);
        auto first = std::ranges::lower_bound(seen_.begin(), seen_.begin() + earlier, point, {}, point_of);
        if (!seen_.empty() && point_of(seen_.back()) == point) {
            first = seen_.end() - 1;
        }
        if (first == seen_.end() || point_of(*first) != point) {
            seen_.push_back(entry);
        } else if (*first == entry) {
            drafts_[index].refusal = {Result::Status::unchanged};
        } else {
            drafts_[index].refusal =
                Result::invalid(std::string(identity_name(drafts_[index].record.submitted.radio)),
                                format_mac({point}) + " is in an earlier row too, with another location");
        }
    }
    std::inplace_merge(seen_.begin(), seen_.begin() + earlier, seen_.end());

    std::size_t kept = 0;
    for (std::size_t i = 0; i < drafts_.size(); ++i) {
        if (drafts_[i].refusal) {
            RowResult& outcome = results_[places_[i]];
            outcome.result = std::move(*drafts_[i].refusal);
            outcome.column = column_of(outcome.result);
        } else {
            places_[kept++] = places_[i];
        }
    }
    std::erase_if(drafts_, [](const Draft& draft) { return draft.refusal.has_value(); });
}

std::vector<RowResult> Upload::commit() {
    settle_repeats();
    constexpr Neam::Mode mode = Neam::Mode::add_or_modify;
    const std::size_t batch_size = drafts_.size();
    std::vector<Result> stored = options_.is_dry_run ? neam_.preview(options_.user, drafts_, mode)
                                                     : neam_.store(options_.user, std::move(drafts_), mode);
    for (std::size_t i = 0; i < stored.size(); ++i) {
        results_[places_[i]].result = std::move(stored[i]);
    }
    drafts_.clear();
    drafts_.reserve(batch_size);
    places_.clear();
    return std::exchange(results_, {});
}

std::optional<std::size_t> Upload::column_of(const Result& result) const {
    const std::string_view name = result.fields.empty() ? std::string_view() : result.fields.front();
    if (const std::optional<CivicField> field = civic_field(name)) {
        return address_.column_of(*field);
    }
    for (const auto& [own, column] :
         {std::pair{"MAC", mac_}, {"BT-PDA", bt_pda_}, {"URI", uri_}, {"CMA", cma_}}) {
        if (name == own) {
            return column;
        }
    }
    return std::nullopt;
}

std::vector<std::string> export_header() {
    std::vector<std::string> cells{"Owner", "MAC", "BT-PDA", "URI", "CMA"};
    for_each_field([&](CivicField field) { cells.emplace_back(name_of(field)); });
    return cells;
}

std::vector<std::string> export_row(const Record& record) {
    const Submission& submitted = record.submitted;
    std::vector<std::string> cells{record.owner, "", "", submitted.els_uri, submitted.cma};
    cells[submitted.radio == Radio::wifi ? 1 : 2] = format_identity(submitted.mac, submitted.radio);
    for_each_field([&](CivicField field) { cells.push_back(join(record.civic.all(field), " ")); });
    return cells;
}

}  // namespace haligate::nead
