#pragma once

#include <functional>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "haligate/mapping/methods.hpp"
#include "settings/table.hpp"
#include "support/live.hpp"
#include "support/scheduler.hpp"

namespace haligate::app {

/// What parts are made from, at the start and at each reload. What is put in force may keep the references.
struct Configuration {
    settings::Table table;
    const mapping::Files& files;
    const mapping::Methods& methods;
};

/// Puts a changed configuration in force in two phases: every part reads it, and only if none objects does
/// any part change. One thread at a time may use it, apart from files() and methods().
class Reloader {
public:
    /// Reads what it can apply and changes nothing. It may throw BadInput; the task that it gives may not.
    using Prepare = std::function<Task(const Configuration&)>;

    /// Throws BadInput for mappings that cannot be used.
    explicit Reloader(const settings::Table& started);

    const mapping::Files& files() const { return *files_; }
    const Live<mapping::Methods>& methods() const { return methods_; }

    /// The task is run only if `section` or the mappings have changed, or if `section` is empty.
    void add(std::string section, Prepare prepare);
    /// For keys that a Prepare has to read and cannot apply.
    void needs_restart(const std::vector<std::string>& keys) { fixed_.insert(keys.begin(), keys.end()); }

    /// Gives the names of what differs from the start and was not applied, because no part read it.
    /// Throws BadInput, with nothing changed.
    std::vector<std::string> reload(const settings::Table& table);

private:
    using Values = std::map<std::string, std::string>;

    struct Part {
        std::string section;
        Prepare prepare;
        Values in_force;
    };

    Live<mapping::Files> files_;
    Live<mapping::Methods> methods_;
    const Values started_;
    const Values started_tables_;
    Values tables_;
    std::vector<Part> parts_;
    std::set<std::string> fixed_;
};

}  // namespace haligate::app
