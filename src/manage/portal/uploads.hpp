#pragma once

#include <list>
#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "manage/portal/pages.hpp"
#include "support/scheduler.hpp"

namespace haligate::manage::portal {

/// A file of points, and what became of each row, or what would.
struct UploadReport {
    struct Row {
        std::size_t number = 0;
        nead::Result::Status status{};
        /// Of a refused row, what the file has; otherwise the point as validated.
        std::string identity;
        std::string location;
        /// Empty unless the row is refused.
        std::string cause;
    };

    std::string id;
    /// The form token of the only session that may see it.
    std::string session;
    /// Empty to go by the Owner column.
    std::string owner;
    /// Its bytes go once it is stored.
    Form::File file;
    bool is_stored = false;
    std::vector<Row> rows;
    std::string refused_csv;
};

/// Holds files in memory from their preview until their results have been read. Any thread may use it.
class Uploads {
public:
    using Report = std::shared_ptr<const UploadReport>;

    static constexpr std::size_t largest_file = 16 << 20;
    /// Beyond any of these bounds, the oldest go.
    static constexpr std::size_t most_bytes = 128 << 20;
    static constexpr std::size_t most_for_one_session = 3;
    static constexpr Duration lifetime = std::chrono::hours(1);

    explicit Uploads(const Scheduler& clock) : clock_(clock) {}

    /// Checks every row and stores nothing. Throws BadInput if the file as a whole cannot be used.
    Report preview(const Context& context, const Visit& visit, std::string owner, Form::File file);
    /// The one that the path names. Throws NotFound.
    Report find(const Visit& visit);
    /// Stores the good rows of that one, unless that has been done.
    void store(const Context& context, const Visit& visit);

private:
    struct Kept {
        Report report;
        std::size_t bytes;
        Duration since;
    };

    Report keep(UploadReport report);

    const Scheduler& clock_;
    /// Files are read one at a time, which bounds the memory and the processor time that they take.
    std::mutex reading_;
    std::mutex mutex_;
    /// Newest first.
    std::list<Kept> kept_;
};

}  // namespace haligate::manage::portal
