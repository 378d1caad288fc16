#pragma once

#include "manage/console/context.hpp"
#include "manage/web/site.hpp"

namespace haligate::manage {

/// The operator's web pages (docs/console.md).
class Console {
public:
    /// Reads `session_timeout` from the [admin] table.
    Console(const settings::Table& section, console::Sources sources, nead::Accounts& accounts,
            const Scheduler& clock);

    /// It refers to this console.
    Service service() { return site_.service(); }

private:
    console::Context context_;
    web::Site site_;
};

}  // namespace haligate::manage
