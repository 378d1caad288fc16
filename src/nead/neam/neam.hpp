#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "nead/els_hosts.hpp"
#include "nead/neam/ports.hpp"
#include "support/live.hpp"

namespace haligate::nead {

/// What became of one reference point in a request.
struct Result {
    enum class Status {
        added,
        modified,
        unchanged,
        deleted,
        /// `fields` says where.
        invalid,
        exists,
        missing,
        /// It is another owner's.
        unauthorized,
        /// The address could not be checked just now.
        unavailable,
    };

    Status status = Status::unchanged;
    /// Unless it is OK: the cause, for the person who sent it.
    std::string message;
    /// PIDF-LO's names, or MAC, BT-PDA, URI or CMA.
    std::vector<std::string> fields;
    std::vector<CivicAddress> alternatives;

    bool is_ok() const { return status <= Status::deleted; }
    static Result invalid(std::string field, std::string message);
};

/// A submission that has been validated, and not yet stored.
struct Draft {
    Record record;
    std::optional<Result> refusal;
};

/// Every part that is set must match. Case does not count, except in a URI.
struct Search {
    PointRange range;
    std::optional<Radio> radio;
    /// Each element is in the validated address or in the submitted one.
    CivicAddress civic;
    /// Any of these.
    std::vector<std::string> els_uris;
    std::vector<std::string> cmas;
    /// Each word is part of the identity, the address or the URI.
    std::string text;
    std::size_t most = 100;
};

struct Page {
    std::vector<Record> records;
    /// The `after` of the next page, if there may be more. A search looks at no more than a million points
    /// for one page, so even an empty page can have this.
    std::optional<std::int64_t> next;
};

/// The rules of provisioning (ATIS-0700028 6.2.1 and 8.2.1), for Np, the portal and imports alike.
/// Any thread may use it, but it blocks. It throws Forbidden if the user does not act for the owner named,
/// and passes on the failures of storage.
class Neam {
public:
    enum class Mode { add, modify, add_or_modify };

    Neam(std::shared_ptr<PointStore> store, std::shared_ptr<address::Validator> validator,
         ElsHosts els_hosts);

    /// For a reload.
    void allow(ElsHosts els_hosts) { els_hosts_.replace(std::make_shared<ElsHosts>(std::move(els_hosts))); }

    /// Validates and geocodes, and stores nothing.
    Draft check(std::string_view owner, Submission submission) const;
    /// Stores the drafts that may be stored, in one transaction. Results are in the order of the drafts.
    std::vector<Result> store(const User& user, std::vector<Draft> drafts, Mode mode);
    /// What store() would answer, if no identity is repeated among the drafts.
    std::vector<Result> preview(const User& user, const std::vector<Draft>& drafts, Mode mode) const;

    std::vector<Result> remove(const User& user, std::string_view owner, const std::vector<Mac>& macs);
    /// Returns how many points went. It takes many transactions, so that others can write between them.
    /// Those that `spares` names stay.
    std::size_t remove_all(const User& user, std::string_view owner,
                           const std::function<bool(Mac)>& spares = nullptr);

    /// Throws Forbidden for a point of an owner that the user does not act for.
    std::optional<Record> find(const User& user, Mac mac) const;
    /// Only an administrator may leave the owner out.
    Page search(const User& user, Search search) const;
    /// The last 1,000 versions, newest first, less those of owners that the user does not act for.
    std::vector<Record> history(const User& user, Mac mac) const;

    /// For administrators. Longest waiting first.
    std::vector<Suspect> review_queue(const User& user, std::size_t skip, std::size_t most) const;
    /// For administrators: the point is right as it stands. False if it is not in the queue.
    bool clear_suspicion(const User& user, Mac mac);

private:
    std::optional<Result> check_address(Record& record) const;
    std::optional<Result> check_els(Submission& submission) const;

    std::shared_ptr<PointStore> store_;
    std::shared_ptr<address::Validator> validator_;
    Live<ElsHosts> els_hosts_;
};

/// "MAC" or "BT-PDA".
std::string_view identity_name(Radio radio);
/// As the standard's tables write it: a MAC with hyphens, a BT-PDA with colons.
std::string format_identity(Mac mac, Radio radio);
/// A Cellular Market Area or FIPS county code with the leading zeros that a spreadsheet drops.
std::string padded_cma(std::string_view cma);

}  // namespace haligate::nead
