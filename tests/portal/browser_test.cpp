#include "kit/browser.hpp"

#include "portal/running_portal.hpp"

namespace haligate {
namespace {

using kit::Browser;
using kit::contains;

class InChromium : public RunningPortal {
protected:
    void expect_page(const std::string& name, std::string_view text) {
        EXPECT_TRUE(contains(browser_.text(), text)) << name;
        EXPECT_EQ(browser_.faults(), "") << name;
        browser_.photograph(name);
    }

    void visit(const std::string& target, const std::string& name, std::string_view text) {
        browser_.open(origin() + target);
        expect_page(name, text);
    }

    void tab_to(std::string_view wanted) {
        for (int presses = 0; !browser_.focused().starts_with(wanted); ++presses) {
            ASSERT_LT(presses, 20) << wanted;
            browser_.press(Browser::tab);
        }
        EXPECT_EQ(browser_.evaluate("getComputedStyle(document.activeElement).outlineStyle").text(), "solid");
    }

    void add_a_point_by_keyboard_alone() {
        const std::string tab = Browser::tab;
        visit("/", "log-in", "Log in");
        EXPECT_EQ(browser_.focused(), "username");
        browser_.press("lab" + tab + "lab");
        browser_.submit();
        expect_page("points-empty", "No reference points yet");
        tab_to("Skip to the content");
        browser_.press(Browser::enter + tab);
        EXPECT_EQ(browser_.focused(), "Add a point");
        browser_.submit();
        expect_page("add", "Inside the building");

        tab_to("mac");
        browser_.press("02:00:5e:aa:00:01" + tab + tab + Browser::right);
        tab_to("address");
        browser_.press("121 n alder st, elmford" + tab + "2");
        browser_.submit();
        // Enter must send the form again, and not take the first alternative.
        EXPECT_EQ(browser_.focused(), "address");
        browser_.submit();
        expect_page("add-refused", "Did you mean");
        tab_to("120 North Alder Street");
        browser_.submit();
        expect_page("added", "Bluetooth beacon of owner LAB · 120 North Alder Street, Floor 2");
    }

    void edit_the_point() {
        browser_.follow("a[href$='/edit']");
        browser_.follow("main .buttons button");
        EXPECT_TRUE(contains(browser_.text(), "Nothing needed changing"));
        browser_.follow("a[href$='/edit']");
        browser_.fill("#ROOM", "<script>12</script>");
        browser_.fill("#HNO", "122");
        browser_.follow("main .buttons button");
        EXPECT_EQ(browser_.focused(), "HNO");
        expect_page("edit-refused", "Did you mean");
        browser_.follow("[name=alternative]");
        expect_page("point", "Room: none → <script>12</script>");
    }

    void upload_search_and_delete() {
        const TemporaryFolder folder;
        const std::string file = read_file(kit::source_path("config/demo/points.csv")) +
                                 "02-00-5E-80-01-00,,\"9 Birch Ave, Elmford IL\",,,\n";
        visit("/upload", "upload", "What the file needs");
        browser_.fill("#file", folder.write("campus.csv", file));
        browser_.follow("main button");
        visit(browser_.evaluate("location.pathname").text() + "?page=2", "upload-preview",
              "campus.csv: 8 rows");
        browser_.follow("main button");
        expect_page("upload-results", "Stored 7 points");
        flag("02-00-5E-60-01-00");
        visit("/points", "points", "8 points for LAB");

        browser_.click("summary");
        browser_.fill("#FLR", "3");
        browser_.submit();
        expect_page("search", "1 point shown");
        browser_.follow("a[href$='/delete']");
        expect_page("delete", "Floor 3, Unit 3B");
        browser_.follow("main button");
        EXPECT_TRUE(contains(browser_.text(), "7 points for LAB"));
        visit("/points/delete-all", "delete-all", "7 reference points in all");
        visit("/points/020000000000", "not-found", "Check the identity");
    }

    void log_in_as(std::string_view name, std::string_view password) {
        browser_.follow("header button");
        browser_.fill("#username", name);
        browser_.fill("#password", password);
        browser_.submit();
    }

    void administer() {
        log_in_as("admin", "lab");
        browser_.open(origin() + "/users/new");
        browser_.fill("#username", "facilities");
        browser_.fill("#password", "long enough");
        browser_.click("[name=owners][value=OTHER]");
        expect_page("user-add", "Rights");
        browser_.follow("main button");
        expect_page("users", "User facilities has been added");
        visit("/owners", "owners", "Add an owner");
        visit("/review", "review", "12 km away");
        visit("/users/edit?username=facilities", "user-edit", "Blank keeps the old");
        visit("/users/remove?username=facilities", "user-remove", "logged out at once");
        visit("/owners/remove?owner=OTHER", "owner-remove", "no user acts for it");
    }

    void change_a_password() {
        log_in_as("facilities", "long enough");
        visit("/account", "account", "OTHER");
        browser_.fill("#current_password", "long enough");
        browser_.fill("#password", "longer still");
        browser_.fill("#password_again", "longer still");
        browser_.submit();
        expect_page("password-changed", "Your password has been changed");
    }

    Browser browser_;
};

TEST_F(InChromium, EveryTaskCanBeDone) {
    browser_.resize(1200, 640);
    add_a_point_by_keyboard_alone();
    edit_the_point();
    upload_search_and_delete();
    administer();

    browser_.resize(360, 640);
    visit("/points", "phone-points", "Under review");
    visit("/points/02005E600100", "phone-point", "Mark as correct");
    visit("/points/02005E600100/edit", "phone-edit", "Street name");
    change_a_password();
}

}  // namespace
}  // namespace haligate
