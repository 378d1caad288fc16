#pragma once

#include "address/columns.hpp"
#include "manage/web/page.hpp"
#include "nead/neam/accounts.hpp"
#include "nead/neam/neam.hpp"

namespace haligate::manage::portal {

using namespace web;

class Uploads;

struct Context {
    nead::Neam& neam;
    nead::Accounts& accounts;
    const address::ColumnNames& names;
    Uploads& uploads;
    std::size_t page_size;
    /// Of an upload, and so of each part of an export.
    std::size_t most_rows;
};

/// A page with a form both shows it and takes it.
using PageFunction = Reply(const Context&, Visit&);

// search_pages.cpp
PageFunction list_points, export_points;
// point_pages.cpp
PageFunction show_point, delete_point, delete_all_points, list_suspects, clear_suspect;
// edit_pages.cpp
PageFunction add_point, edit_point;
// upload_pages.cpp
PageFunction choose_file, download_template, show_upload, download_refused;
// account_pages.cpp
PageFunction list_owners, remove_owner, list_users, add_user, edit_user, remove_user;

}  // namespace haligate::manage::portal
