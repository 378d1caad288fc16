#pragma once

#include "manage/portal/pages.hpp"
#include "manage/portal/uploads.hpp"
#include "manage/web/site.hpp"

namespace haligate::manage {

/// The NEAM's web pages (ATIS-0700028 7.3.5).
class Portal {
public:
    /// Reads `page_size`, `max_rows` and `session_timeout` from the [portal] table.
    Portal(const settings::Table& section, nead::Neam& neam, nead::Accounts& accounts,
           const address::ColumnNames& names, const Scheduler& clock);

    /// It refers to this portal.
    Service service() { return site_.service(); }

private:
    portal::Uploads uploads_;
    portal::Context context_;
    web::Site site_;
};

}  // namespace haligate::manage
