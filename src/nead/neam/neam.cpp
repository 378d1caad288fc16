#include "nead/neam/neam.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "haligate/base/text.hpp"
#include "support/clock.hpp"
#include "support/give_way.hpp"
#include "support/prefetch.hpp"

namespace haligate::nead {
namespace {

using Status = Result::Status;
using Action = Record::Action;

constexpr std::size_t read_ahead = 2000;

Stamp stamp_of(const User& user) {
    return {user.name, present_time()};
}

bool exists(const std::optional<Record>& latest) {
    return latest && latest->action != Action::deleted;
}

Result no_such_record() {
    return {Status::missing, "Record Does Not Exist: check the identity, or add it first"};
}

Result another_owners() {
    return {Status::unauthorized, "another owner is responsible for this reference point"};
}

/// An export or an edit form gives the validated address back, which must not replace the owner's own words.
bool repeats(const Submission& submitted, const Record& latest) {
    return submitted == latest.submitted ||
           submitted == Submission{latest.submitted.mac, latest.submitted.radio, {latest.civic}};
}

/// Who may change a point is settled before whether its new address is right.
Result judge(const Draft& draft, const std::optional<Record>& latest, Neam::Mode mode) {
    const Record& record = draft.record;
    if (!exists(latest)) {
        return mode == Neam::Mode::modify ? no_such_record() : draft.refusal.value_or(Result{Status::added});
    }
    if (mode == Neam::Mode::add) {
        return {Status::exists, "Record Already Exists"};
    }
    if (latest->owner != record.owner) {
        return another_owners();
    }
    const bool is_same = repeats(record.submitted, *latest) && latest->civic == record.civic &&
                         latest->geocode == record.geocode && latest->building == record.building;
    return draft.refusal.value_or(Result{is_same ? Status::unchanged : Status::modified});
}

void require_owners(const User& user, const std::vector<Draft>& drafts) {
    for (const Draft& draft : drafts) {
        user.require_owner(draft.record.owner);
    }
}

/// In key order, a large batch's drafts lie scattered, and waiting for memory would be a tenth of an import.
void prefetch_drafts(const Draft& after_next, const Draft& next) {
    prefetch(std::span(&after_next, 1));
    for (const CivicAddress* address : {&next.record.civic, &next.record.submitted.address.fields}) {
        prefetch(std::span(address->elements()));
    }
}

void put_again(PointChanges& changes, const std::optional<Record>& latest, Action action,
               const Stamp& stamp) {
    Record record = *latest;
    record.action = action;
    record.stamp = stamp;
    record.suspicion.clear();
    changes.put(record, latest);
}

}  // namespace

Result Result::invalid(std::string field, std::string message) {
    return {Status::invalid, std::move(message), {std::move(field)}};
}

std::string_view identity_name(Radio radio) {
    return radio == Radio::wifi ? "MAC" : "BT-PDA";
}

std::string format_identity(Mac mac, Radio radio) {
    std::string text = format_mac(mac);
    std::ranges::replace(text, '-', radio == Radio::wifi ? '-' : ':');
    return text;
}

std::string padded_cma(std::string_view cma) {
    return is_digits(cma) ? fmt::format("{:0>{}}", cma, cma.size() > 3 ? 5 : 3) : std::string(cma);
}

Neam::Neam(std::shared_ptr<PointStore> store, std::shared_ptr<address::Validator> validator,
           ElsHosts els_hosts)
    : store_(std::move(store)), validator_(std::move(validator)), els_hosts_(std::move(els_hosts)) {}

std::vector<Result> Neam::store(const User& user, std::vector<Draft> drafts, Mode mode) {
    require_owners(user, drafts);
    if (drafts.empty()) {
        return {};
    }
    // In key order, a large batch touches each page of the store once.
    std::vector<std::pair<Mac, std::size_t>> order;
    order.reserve(drafts.size());
    for (const Draft& draft : drafts) {
        order.emplace_back(draft.record.submitted.mac, order.size());
    }
    std::ranges::sort(order);

    std::vector<Result> results(drafts.size());
    const std::unique_ptr<PointChanges> changes = store_->begin();
    const Stamp stamp = stamp_of(user);
    for (std::size_t turn = 0; turn < order.size(); ++turn) {
        if (turn % read_ahead == 0) {
            std::vector<Mac> next(std::min(read_ahead, order.size() - turn));
            std::ranges::generate(next, [&, at = turn]() mutable { return order[at++].first; });
            changes->expect(next);
        }
        const auto [mac, index] = order[turn];
        prefetch_drafts(drafts[order[std::min(turn + 2, order.size() - 1)].second],
                        drafts[order[std::min(turn + 1, order.size() - 1)].second]);
        const std::optional<Record> latest = changes->latest(mac);
        results[index] = judge(drafts[index], latest, mode);
        const Status status = results[index].status;
        if (status == Status::added || status == Status::modified) {
            Record& record = drafts[index].record;
            record.action = status == Status::added ? Action::added : Action::modified;
            record.stamp = stamp;
            // Only a move to another building answers the doubt about where the point is.
            record.suspicion = latest && latest->building == record.building ? latest->suspicion : "";
            changes->put(record, latest);
        }
    }
    changes->commit();
    // Freeing a large batch takes milliseconds.
    for (; !drafts.empty(); drafts.pop_back()) {
        offer_core();
    }
    return results;
}

std::vector<Result> Neam::preview(const User& user, const std::vector<Draft>& drafts, Mode mode) const {
    require_owners(user, drafts);
    std::vector<Result> results;
    results.reserve(drafts.size());
    for (const Draft& draft : drafts) {
        std::vector<Record> versions = store_->history(draft.record.submitted.mac, 1);
        results.push_back(
            judge(draft, versions.empty() ? std::nullopt : std::optional(std::move(versions[0])), mode));
    }
    return results;
}

std::vector<Result> Neam::remove(const User& user, std::string_view owner, const std::vector<Mac>& macs) {
    const std::string name = owner_name(owner);
    user.require_owner(name);
    std::vector<Result> results;
    const std::unique_ptr<PointChanges> changes = store_->begin();
    const Stamp stamp = stamp_of(user);
    changes->expect(macs);
    for (const Mac mac : macs) {
        const std::optional<Record> latest = changes->latest(mac);
        if (!exists(latest)) {
            results.push_back(no_such_record());
        } else if (latest->owner != name) {
            results.push_back(another_owners());
        } else {
            put_again(*changes, latest, Action::deleted, stamp);
            results.push_back({Status::deleted});
        }
    }
    changes->commit();
    return results;
}

std::size_t Neam::remove_all(const User& user, std::string_view owner,
                             const std::function<bool(Mac)>& spares) {
    Search rest{.range = {owner_name(owner)}, .most = 10'000};
    std::size_t count = 0;
    for (std::optional<std::int64_t> after = 0; after;) {
        rest.range.after = *after;
        const Page page = search(user, rest);
        std::vector<Mac> macs;
        macs.reserve(page.records.size());
        for (const Record& record : page.records) {
            if (!spares || !spares(record.submitted.mac)) {
                macs.push_back(record.submitted.mac);
            }
        }
        count += macs.empty() ? 0 : std::ranges::count_if(remove(user, owner, macs), &Result::is_ok);
        after = page.next;
    }
    return count;
}

std::optional<Record> Neam::find(const User& user, Mac mac) const {
    std::vector<Record> versions = store_->history(mac, 1);
    if (versions.empty() || versions.front().action == Action::deleted) {
        return std::nullopt;
    }
    if (!user.acts_for(versions.front().owner)) {
        throw Forbidden(another_owners().message);
    }
    return std::move(versions.front());
}

std::vector<Record> Neam::history(const User& user, Mac mac) const {
    std::vector<Record> versions = store_->history(mac, 1000);
    std::erase_if(versions, [&](const Record& record) { return !user.acts_for(record.owner); });
    return versions;
}

std::vector<Suspect> Neam::review_queue(const User& user, std::size_t skip, std::size_t most) const {
    user.require_administrator();
    return store_->suspects(skip, most);
}

bool Neam::clear_suspicion(const User& user, Mac mac) {
    user.require_administrator();
    const std::unique_ptr<PointChanges> changes = store_->begin();
    const std::optional<Record> latest = changes->latest(mac);
    if (!latest || latest->suspicion.empty()) {
        return false;
    }
    put_again(*changes, latest, Action::cleared, stamp_of(user));
    changes->commit();
    return true;
}

}  // namespace haligate::nead
