#include <algorithm>

#include <fmt/core.h>

#include "portal/running_portal.hpp"

namespace haligate {
namespace {

using kit::contains;
using kit::value_after;
using Points = RunningPortal;

const std::string mac = "02-00-00-00-00-01";
const std::string page = "/points/" + mac;

/// The last digit of each identity that a page lists.
std::string listed(const net::HttpResponse& response) {
    const std::string opening = "\"><code>02";
    std::string digits;
    for (std::size_t at = 0; (at = response.body.find(opening, at + 1)) != std::string::npos;) {
        digits += response.body[at + opening.size() + 14];
    }
    return digits;
}

TEST_F(Points, AreAddedEditedAndDeletedInTheNead) {
    kit::WebUser user = logged_in("lab");
    add(user, "0200.0000.0001", {{"FLR", "3"}, {"PLC", "MTM"}});
    EXPECT_TRUE(contains(ask_nead(mac), "FLR>3<"));
    EXPECT_TRUE(shows(user.post("/points/new", {{"mac", mac}, {"address", alder}}), 422, "already exists"));

    const net::HttpResponse edited =
        user.post(page + "/edit", {{"entry", "line"}, {"address", alder}, {"RD", "Hidden"}, {"FLR", "4"}});
    EXPECT_TRUE(shows(edited, 200, "Floor: <del>3</del> → <ins>4</ins>"));
    EXPECT_TRUE(contains(edited.body, alder));
    EXPECT_TRUE(contains(edited.body, "120 North Alder Street"));

    EXPECT_TRUE(shows(user.get(page + "/delete"), 200, "Delete this reference point?"));
    EXPECT_TRUE(contains(ask_nead(mac), "FLR>4<"));
    EXPECT_TRUE(shows(user.post(page + "/delete"), 200, "has been deleted"));
    EXPECT_FALSE(contains(ask_nead(mac), "Alder"));
    EXPECT_TRUE(shows(user.get(page), 404, "History"));
    EXPECT_TRUE(shows(user.post(page + "/edit", {{"address", alder}}), 404, "add the point first"));
}

TEST_F(Points, ErrorsStandBesideTheirFieldsAndLoseNothing) {
    kit::WebUser user = logged_in("lab");
    const net::HttpResponse refused = user.post("/points/new", {{"mac", "02-00"},
                                                                {"entry", "fields"},
                                                                {"HNO", "121"},
                                                                {"RD", "N Alder St"},
                                                                {"A3", "Elmford"},
                                                                {"ROOM", "\"<i>"},
                                                                {"LMKP", "East"},
                                                                {"LMKP", "Hall"}});
    for (const char* part :
         {R"(id="mac-error")", R"(id="HNO-error")", R"(value="02-00")", R"(value="N Alder St")",
          R"(value="&quot;&lt;i&gt;")", R"(value="East")", R"(value="Hall")"}) {
        EXPECT_TRUE(shows(refused, 422, part));
    }
    const std::string alternative = value_after(refused.body, R"(name="alternative" value=")");
    EXPECT_TRUE(
        shows(user.post("/points/new",
                        {{"mac", mac}, {"HNO", "121"}, {"ROOM", "<b>"}, {"alternative", alternative}}),
              200, "125 North Alder Street, Room &lt;b&gt;"));
}

TEST_F(Points, MayNameOnlyAnApprovedServer) {
    kit::WebUser user = logged_in("lab");
    const auto post = [&](const char* uri, const char* cma) {
        return user.post("/points/new",
                         {{"mac", mac}, {"entry", "uri"}, {"FLR", "2"}, {"uri", uri}, {"cma", cma}});
    };
    EXPECT_TRUE(shows(post("https://els.example.test/", "003"), 422, R"(id="uri-error")"));
    EXPECT_TRUE(shows(post("https://localhost/els", "x"), 422, R"(id="cma-error")"));
    EXPECT_TRUE(shows(post("https://localhost/els", "3"), 200, "<dd>003</dd>"));
}

TEST_F(Points, OfAnotherOwnerAreOutOfReach) {
    kit::WebUser lab = logged_in("lab");
    add(lab, mac);
    const std::string file = "Owner,MAC,Address\nLAB," + mac + ",\"7 Birch Ave, Elmford\"\n";
    lab.upload("/upload", file);
    const std::string upload = lab.target();

    kit::WebUser other = logged_in("other");
    for (const std::string& target :
         {page, page + "/edit", page + "/delete", upload, upload + "/refused.csv"}) {
        EXPECT_EQ(other.get(target).status, 404) << target;
    }
    for (const std::string& target : {page + "/edit", page + "/delete", upload}) {
        EXPECT_EQ(other.post(target, {{"address", alder}, {"owner", "OTHER"}}).status, 404) << target;
    }
    for (const char* path : {"/points", "/points/export", "/points/delete-all", "/users", "/users/new",
                             "/users/edit", "/users/remove", "/owners/remove", "/review"}) {
        EXPECT_EQ(other.get(std::string(path) + "?owner=lab&username=lab").status, 403) << path;
    }
    for (const char* path : {"/points/new", "/points/delete-all", "/upload", "/owners", "/owners/remove",
                             "/users/new", "/users/edit", "/users/remove", "/review/020000000001/clear"}) {
        EXPECT_EQ(other.post(path, {{"owner", "LAB"}, {"confirm", "LAB"}}).status, 403) << path;
    }
    for (const std::string& target :
         {std::string("/points"), "/points?q=" + mac, std::string("/points/export")}) {
        EXPECT_FALSE(contains(other.get(target).body, "Alder")) << target;
    }
    EXPECT_FALSE(contains(other.get("/owners").body, "LAB"));
    EXPECT_TRUE(shows(other.upload("/upload", file), 200, "Another owner is responsible"));
    other.post(other.target());
    EXPECT_TRUE(contains(ask_nead(mac), "Alder"));
}

TEST_F(Points, AreSearchedAndPagedAcrossAUsersOwners) {
    kit::WebUser admin = logged_in("admin");
    admin.post("/users/new",
               {{"username", "ann"}, {"password", "long enough"}, {"owners", "LAB"}, {"new_owner", "a&b/c"}});
    for (int i = 1; i <= 12; ++i) {
        add(admin, fmt::format("02000000000{:X}", i),
            {{"owner", i % 3 == 0 ? "A&B/C" : "LAB"},
             {"FLR", i < 4 ? "Mezzanine" : "2"},
             {"kind", i == 5 ? "bluetooth" : ""}});
    }
    add(admin, "02000000000F", {{"owner", "OTHER"}});
    kit::WebUser user = logged_in("ann", "long enough");
    net::HttpResponse shown = user.get("/points");
    const auto turn = [&](const std::string& way) {
        shown = user.get(value_after(shown.body, "rel=\"" + way + "\" href=\""));
        return listed(shown);
    };
    EXPECT_EQ(listed(shown), "CBA98");
    EXPECT_EQ(turn("next"), "76543");
    EXPECT_EQ(turn("next"), "21");
    EXPECT_FALSE(contains(shown.body, R"(rel="next")"));
    EXPECT_EQ(turn("prev"), "76543");
    EXPECT_EQ(turn("prev"), "CBA98");
    EXPECT_FALSE(contains(shown.body, R"(rel="prev")"));
    EXPECT_EQ(turn("next"), "76543");

    for (const auto& [query, expected] : manage::web::Pairs{{"q=0200.0000.000a", "A"},
                                                            {"q=02:00:00:00:00:06", "6"},
                                                            {"q=alder+mezzanine", "321"},
                                                            {"State=il&City=elmford&FLR=mezzanine", "321"},
                                                            {"kind=bluetooth", "5"},
                                                            {"owner=a%26b%2Fc", "C963"}}) {
        EXPECT_EQ(listed(user.get("/points?" + query)), expected) << query;
    }
    EXPECT_TRUE(shows(user.get("/points?A3=Nowhere"), 200, "No reference points match"));
    EXPECT_TRUE(shows(user.get("/points?q=02000000000F"), 200, "No such reference point"));

    EXPECT_TRUE(shows(user.get("/points/export"), 200, "Part 1 has 10 points. More follow."));
    shown = user.get(
        value_after(user.get("/points/export").body, R"(Download part 1</a><a class="button plain" href=")"));
    EXPECT_TRUE(shows(shown, 200, "Part 2 has 2 points. It is the last."));
    shown = user.get(value_after(shown.body, R"(class="button primary" href=")"));
    EXPECT_EQ(std::ranges::count(shown.body, '\n'), 3);
    EXPECT_TRUE(contains(shown.body, "A&B/C,02-00-00-00-00-0C"));
}

TEST_F(Points, AllGoOnlyAfterAWarningAndTheOwnersName) {
    kit::WebUser lab = logged_in("lab");
    kit::WebUser other = logged_in("other");
    add(lab, mac);
    add(lab, "020000000002");
    add(other, "020000000003");
    EXPECT_TRUE(
        shows(lab.get("/points/delete-all"), 200, "every point of owner LAB, 2 reference points in all"));
    EXPECT_TRUE(shows(lab.post("/points/delete-all", {{"confirm", "yes"}}), 422, "Nothing was deleted"));
    EXPECT_EQ(listed(lab.get("/points")), "21");
    EXPECT_TRUE(
        shows(lab.post("/points/delete-all", {{"confirm", "lab"}}), 200, "Deleted 2 reference points"));
    EXPECT_EQ(listed(logged_in("admin").get("/points")), "3");
}

TEST_F(Points, UploadsArePreviewedAndRefusedRowsComeBack) {
    kit::WebUser user = logged_in("lab");
    const net::HttpResponse preview = user.upload("/upload",
                                                  "Our access points\r\n\r\nmac;address;room\r\n"
                                                  "02:00:00:00:00:01;120 n alder st, elmford;Caf\xE9\r\n"
                                                  "02:00:00:00:00:02;121 n alder st, elmford;=1+1\r\n");
    EXPECT_TRUE(shows(preview, 200, "Room Café"));
    EXPECT_TRUE(contains(preview.body, "Did you mean 125 North Alder Street"));
    const std::string upload = user.target();
    EXPECT_FALSE(contains(ask_nead(mac), "Alder"));
    for (int click = 0; click < 2; ++click) {
        EXPECT_TRUE(shows(user.post(upload), 200, "Stored 1 point."));
    }
    EXPECT_TRUE(contains(ask_nead(mac), "Alder"));

    std::string refused = user.get(upload + "/refused.csv").body;
    EXPECT_TRUE(contains(refused, "'=1+1,\"row 5, column address: "));
    user.upload("/upload", refused.replace(refused.find("121 n"), 3, "125"));
    EXPECT_TRUE(shows(user.post(user.target()), 200, "Stored 1 point."));
    EXPECT_EQ(listed(user.get("/points")), "21");
}

TEST_F(Points, AFileThatCannotBeUsedIsExplained) {
    kit::WebUser user = logged_in("lab");
    std::string too_long = "MAC,Address\n";
    for (int i = 0; i < 11; ++i) {
        too_long += mac + ",x\n";
    }
    for (const auto& [file, cause] :
         manage::web::Pairs{{"Address,Floor\nx,1\n", "no MAC or BT-PDA column"},
                            {user.get("/upload/template.csv").body, "no rows beneath"},
                            {"", R"(id="file-error")"},
                            {too_long, "more than 10 rows"}}) {
        EXPECT_TRUE(shows(user.upload("/upload", file), 422, cause));
    }
    EXPECT_TRUE(shows(logged_in("admin").upload("/upload", "MAC,Address\nx,y\n"), 422, "no Owner column"));
}

TEST_F(Points, AnExportHasNoFormulasAndImportsAgain) {
    kit::WebUser user = logged_in("lab");
    add(user, mac, {{"ROOM", "=SUM(A1)"}, {"FLR", "-1"}, {"LOC", "NW"}, {"PLC", "CMM"}});
    add(user, "020000000002", {{"kind", "bluetooth"}, {"UNIT", "@home, \"east\""}});
    const std::string exported = user.get("/points/export").body;
    EXPECT_TRUE(contains(exported, ",'=SUM(A1),"));
    EXPECT_TRUE(contains(exported, "'@home"));
    EXPECT_TRUE(shows(user.upload("/upload", exported), 200, "<b>2</b> Unchanged"));
    user.post("/points/delete-all", {{"confirm", "LAB"}});
    user.upload("/upload", exported);
    EXPECT_TRUE(shows(user.post(user.target()), 200, "Stored 2 points."));
    EXPECT_EQ(user.get("/points/export").body, exported);
}

TEST_F(Points, AdministratorsReviewSuspectsAndManageOwners) {
    kit::WebUser admin = logged_in("admin");
    EXPECT_TRUE(shows(admin.post("/owners", {{"owner", "Acme"}}), 200, "Owner ACME has been added"));
    EXPECT_TRUE(shows(admin.post("/owners", {{"owner", "acme"}}), 422, "already"));
    add(admin, mac, {{"owner", "ACME"}});
    flag(mac);
    EXPECT_TRUE(shows(admin.get("/review"), 200, "12 km away"));
    EXPECT_TRUE(shows(admin.post("/review/" + mac + "/clear"), 200, "Nothing to review"));
    EXPECT_TRUE(shows(admin.post("/owners/remove", {{"owner", "ACME"}}), 409, "still has reference points"));
    admin.post(page + "/delete");
    EXPECT_TRUE(shows(admin.post("/owners/remove", {{"owner", "ACME"}}), 200, "has been removed"));
}

}  // namespace
}  // namespace haligate
