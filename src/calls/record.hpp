#pragma once

#include <string>
#include <utility>
#include <vector>

#include "calls/call.hpp"

namespace haligate::calls {

/// Who a message came from or went to.
struct Party {
    /// The face's name in the configuration, such as "e2" or "intake".
    std::string face;
    /// The client's or server's id there.
    std::string id;
    std::string address;
};

/// One entry in a call's history.
struct Record {
    enum class Kind {
        // Calls writes these three itself, for each report.
        opened,
        reported,
        released,
        /// A PSAP asked and was answered.
        query,
        /// A PSAP was told without asking, as by NOTIFY or emerep.
        push,
        /// Anything else worth keeping; `outcome` says what.
        note,
    };

    Kind kind = Kind::note;
    /// When it began. Calls::record() sets it if it is left out.
    Time time;
    Duration took{};
    /// Null if the message led to no call.
    CallPtr call;
    /// The fix that was reported or given out, if any.
    FixPtr fix;
    Party party;
    /// A few words, such as "DL2" or "UnrecognizedKey".
    std::string outcome;
    /// The messages as they crossed the wire, text or binary, less any password.
    std::string received;
    std::string sent;
    /// What was dropped or cut on the way.
    Losses losses;
    /// Further facts by name, such as how many transmitters a scan held.
    std::vector<std::pair<std::string, std::string>> details;
};

/// Keeps records. Any thread may call it, and it must not block.
class Recorder {
public:
    virtual ~Recorder() = default;
    virtual void record(Record record) = 0;
};

}  // namespace haligate::calls
