#pragma once

#include <cstdint>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#include "address/validator.hpp"
#include "haligate/base/time.hpp"
#include "haligate/location/scan.hpp"

namespace haligate::nead {

/// A reference point as its owner gave it: with an address (Np), or with a URI and a CMA (Np').
struct Submission {
    Mac mac;
    Radio radio = Radio::wifi;
    address::TypedAddress address;
    std::string els_uri;
    std::string cma;

    bool operator==(const Submission&) const = default;
};

/// Who changed a record, and when.
struct Stamp {
    std::string user;
    Time time;
};

/// One version of a reference point, with both its source and its validated address (ATIS-0700028 8.2.1).
struct Record {
    /// `cleared` is an administrator's finding that a suspicious point is right.
    enum class Action { added, modified, deleted, cleared };

    std::string owner;
    Submission submitted;
    CivicAddress civic;
    std::optional<Geocode> geocode;
    /// The same for all points of one building; 0 for a point with a URI.
    std::int64_t building = 0;

    Action action = Action::added;
    Stamp stamp;
    /// Set by the store. It rises with every change to any point.
    std::int64_t version = 0;
    /// Why the point is in the review queue; otherwise empty.
    std::string suspicion;
};

/// A point in the review queue.
struct Suspect {
    Record record;
    Time since;
};

/// Whether the address names a zone of its building (ATIS-0700028 Table 7.7).
bool carries_zone(const CivicAddress& address);

struct Owner {
    /// In capitals.
    std::string name;
    std::int64_t points = 0;
};

/// Someone who acts for owners (ATIS-0700028 7.3.4).
struct User {
    /// In lower case.
    std::string name;
    std::vector<std::string> owners;
    bool is_administrator = false;
    /// It comes from the configuration file, and can be changed only there.
    bool is_configured = false;

    /// Whoever runs a command on the data folder.
    static User command_line() { return {.name = "(command line)", .is_administrator = true}; }

    bool acts_for(std::string_view owner) const;
    /// These throw Forbidden.
    void require_owner(std::string_view owner) const;
    void require_administrator() const;
};

/// The user may not do this. The text says why.
class Forbidden : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

/// The form in which an owner's name is kept and compared. Throws BadInput for an empty or overlong one.
std::string owner_name(std::string_view typed);

}  // namespace haligate::nead
