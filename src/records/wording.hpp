#pragma once

#include <optional>
#include <string>

#include "haligate/mapping/methods.hpp"
#include "records/archive.hpp"
#include "records/entry.hpp"

/// Records in words, for the console and the commands alike.
namespace haligate::records {

/// The caller's number, or else whatever names the call.
std::string caller_of(const CallSummary& call);
/// Such as "E2" for "e2".
std::string name_of_face(std::string_view face);
/// "E2 LAB"
std::string name_of(const calls::Party& party);

/// What happened, such as "E2 LAB asked".
std::string headline(const Entry& entry);
/// What came of it: the outcome, and the fix in a few words.
std::string result_of(const Entry& entry, const mapping::Methods& methods);
/// The outcome up to its first colon or semicolon.
std::string_view without_detail(std::string_view outcome);
/// A query that got no location, or an answer or push that did not arrive.
bool has_failed(calls::Record::Kind kind, std::string_view outcome, bool has_fix);
bool has_failed(const Entry& entry);
/// A PSAP was given a location.
bool is_delivery(const Entry& entry);

/// The methods behind the position, by their names in the table, chief first.
std::vector<std::string> methods_of(const Location& location, const mapping::Methods& methods);
/// "CVC", "DL1" or "DL2". Empty without an address of the caller's own.
std::string level_of(const Location& location, const mapping::Methods& methods);
/// "25 m at 90%". Empty if neither is known.
std::string uncertainty_of(const Geodetic& position);
/// "DL2, A-GNSS, 25 m at 90%"
std::string quality_of(const Location& location, const mapping::Methods& methods);
/// "8 ms", "1.5 s", "3 min 20 s", "2 h 5 min", "4 d"
std::string format_span(Duration span);

}  // namespace haligate::records
