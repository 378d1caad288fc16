#include "manage/portal/portal.hpp"

namespace haligate::manage {
namespace {

web::Site::Options site_options() {
    return {
        .frame = {.name = "NEAM portal",
                  .purpose = "Register Wi-Fi access points and Bluetooth beacons, so that emergency callers "
                             "can be found indoors.",
                  .menu = {{"/points", "Points"},
                           {"/upload", "Upload"},
                           {"/owners", "Owners"},
                           {"/users", "Users", true},
                           {"/review", "Review", true}}},
        .cookie = "haligate_portal",
        .longest_body = portal::Uploads::largest_file};
}

std::size_t read_count(const settings::Table& section, std::string_view key, double most, int fallback) {
    return static_cast<std::size_t>(section.integer(key, {1, most}, fallback));
}

}  // namespace

Portal::Portal(const settings::Table& section, nead::Neam& neam, nead::Accounts& accounts,
               const address::ColumnNames& names, const Scheduler& clock)
    : uploads_(clock),
      context_{neam,
               accounts,
               names,
               uploads_,
               read_count(section, "page_size", 1000, 50),
               read_count(section, "max_rows", 50'000, 50'000)},
      site_(site_options(), section, accounts, clock) {
    using namespace portal;
    using enum web::Site::Methods;
    const auto route = [this](web::Site::Methods methods, std::string path, PageFunction* page) {
        site_.route(methods, std::move(path),
                    [this, page](web::Visit& visit) { return page(context_, visit); });
    };
    route(get, "/points", list_points);
    route(get, "/points/export", export_points);
    route(both, "/points/new", add_point);
    route(both, "/points/delete-all", delete_all_points);
    route(get, "/points/*", show_point);
    route(both, "/points/*/edit", edit_point);
    route(both, "/points/*/delete", delete_point);

    route(both, "/upload", choose_file);
    route(get, "/upload/template.csv", download_template);
    route(both, "/upload/*", show_upload);
    route(get, "/upload/*/refused.csv", download_refused);

    route(both, "/owners", list_owners);
    route(both, "/owners/remove", remove_owner);
    route(get, "/users", list_users);
    route(both, "/users/new", add_user);
    route(both, "/users/edit", edit_user);
    route(both, "/users/remove", remove_user);
    route(get, "/review", list_suspects);
    route(post, "/review/*/clear", clear_suspect);
}

}  // namespace haligate::manage
