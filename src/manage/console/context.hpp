#pragma once

#include <functional>
#include <map>
#include <memory>
#include <mutex>

#include "calls/calls.hpp"
#include "manage/web/page.hpp"
#include "records/archive.hpp"
#include "records/translator.hpp"
#include "support/alarms.hpp"

namespace haligate::manage {
class Status;
}

namespace haligate::manage::console {

using namespace web;

/// What the console shows.
struct Sources {
    const calls::Calls& calls;
    const Alarms& alarms;
    const Status& status;
    /// A connection of the caller's own. Empty if no records are kept.
    std::function<std::unique_ptr<records::Archive>()> open_archive;
    /// By the mappings in force.
    std::function<const records::Translator&()> translator;
};

/// Any thread may use it.
class Context : public Sources {
public:
    explicit Context(Sources sources) : Sources(std::move(sources)) {}

    /// Runs `read` on the records. If there are none or they fail, it gives a notice that says so.
    Html with_archive(const std::function<void(records::Archive&)>& read) const;

    /// Records that the user is being shown a call, once in a while however often the page refreshes. If that
    /// fails, only a live call may be shown: for anything else it throws, and with_archive() says why.
    void note_view(const Visit& visit, const std::string& call_id);

private:
    std::mutex mutex_;
    /// When each viewing was last recorded.
    std::map<std::string, Time> views_;
};

using PageFunction = Reply(Context&, Visit&);

// Each is in the file of its name.
PageFunction overview, call_list, call_page, unmatched, workbench;

}  // namespace haligate::manage::console
