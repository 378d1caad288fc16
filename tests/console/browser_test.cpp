#include "kit/browser.hpp"

#include "console/recording_gateway.hpp"
#include "kit/paths.hpp"

namespace haligate {
namespace {

using kit::Browser;
using kit::contains;
using kit::eventually;

class ConsoleInChromium : public testing::Test {
protected:
    void expect_page(const std::string& name, std::string_view text) {
        EXPECT_TRUE(contains(browser_.text(), text)) << name;
        EXPECT_EQ(browser_.faults(), "") << name;
        browser_.photograph("console-" + name);
    }

    void log_in(const std::string& origin) {
        origin_ = origin;
        browser_.resize(1280, 720);
        browser_.open(origin);
        expect_page("log-in", "Log in");
        EXPECT_EQ(browser_.focused(), "username");
        browser_.press(std::string("admin") + Browser::tab + "lab");
        browser_.submit();
    }

    void visit(const std::string& target, const std::string& name, std::string_view text) {
        browser_.open(origin_ + target);
        expect_page(name, text);
    }

    bool comes_to_show(std::string_view text) {
        return eventually([&] { return contains(browser_.text("body"), text); });
    }

    /// In the picture's units.
    double extent(const std::string& selector, const std::string& side) {
        return browser_.evaluate("document.querySelector('" + selector + "').getBBox()." + side)
            .number()
            .value();
    }

    Browser browser_;
    std::string origin_;
};

TEST_F(ConsoleInChromium, TheDemoIsWorthSeeingOnADeskAndOnAPhone) {
    kit::Process demo({kit::program(), "demo"});
    demo.await_output("Ctrl-C");
    const std::string shown = demo.out();
    const std::size_t start = shown.find("http", shown.find("The console is at"));
    log_in(shown.substr(start, shown.find(' ', start) - start));
    for (const std::string size : {"", "phone-"}) {
        browser_.resize(size.empty() ? 1280 : 360, 720);
        browser_.open(origin_ + "/calls");
        ASSERT_TRUE(comes_to_show("+12025550142"));
        visit("/overview", size + "overview", "All is well");
        visit("/calls", size + "calls", "Ended");
        browser_.fill("#q", "555-0142");
        browser_.submit();
        browser_.follow("#calls a");
        ASSERT_TRUE(comes_to_show("Query from HELD"));
        expect_page(size + "call", "The cell alone would have sent it to sip:sos@county.example.test");
        browser_.evaluate("document.querySelectorAll('details').forEach(one => one.open = true)");
        expect_page(size + "call-open", "Location Description");
        visit("/unmatched", size + "unmatched", "UnrecognizedKey");
        visit("/workbench", size + "workbench-empty", "Paste any message");
        visit("/workbench?example=json", size + "workbench-example", "cut LOC");
        browser_.fill("#message", "not a message");
        browser_.follow("main button");
        expect_page(size + "workbench-error", "is not a location");
    }
}

TEST_F(ConsoleInChromium, APageKeepsUpWithoutDisturbingItsReaderAndSaysWhenItCannot) {
    RecordingGateway gateway(
        {.config = "[[mlp.client]]\nid = 'deaf'\npassword = 'p'\npush.url = 'http://127.0.0.1:" +
                   std::to_string(kit::free_port()) + "/'"});
    log_in(gateway.address("admin"));
    expect_page("overview-empty", "No calls yet");
    // Across the date line, where a careless plot would span the earth.
    const json::Value call = gateway.open_call(R"json({"msisdn": "2025550123", "location": {
        "civic": {"RD": "<img src=x onerror=alert(1)>"}, "sources": ["<b>bold</b>"],
        "geodetic": {"lat": 60, "lon": 179.9999, "semi_major": 60, "semi_minor": 20, "orientation": 90}}})json");
    ASSERT_TRUE(comes_to_show("2025550123"));
    ASSERT_TRUE(comes_to_show("Action"));
    expect_page("overview-alarm", "Down");

    browser_.follow("#calls a");
    expect_page("call-markup", "<img src=x onerror=alert(1)>");
    browser_.evaluate("document.querySelector('summary').focus()");
    browser_.press(Browser::enter);
    gateway.add_location(call, R"({"geodetic": {"lat": 60, "lon": -179.9999, "radius": 10}})");
    ASSERT_TRUE(comes_to_show("Fix from intake lab"));
    EXPECT_EQ(browser_.evaluate("document.activeElement.parentElement.open").flag(), true);
    EXPECT_EQ(browser_.evaluate("document.querySelectorAll('main img').length").number(), 0);

    const double circle = extent("polygon.latest", "width");
    EXPECT_NEAR(extent("polygon.latest", "height") / circle, 1, 0.01);
    EXPECT_NEAR(extent("polygon.earlier", "width") / circle, 6, 0.05);
    EXPECT_NEAR(extent("polygon.earlier", "height") / circle, 2, 0.05);
    // At 60 degrees north, 0.0002 degrees of longitude are 11.16 m.
    EXPECT_NEAR((extent("polygon.latest", "x") - extent("polygon.earlier", "x")) / circle * 20,
                60 + 11.16 - 10, 0.2);
    EXPECT_NEAR(extent(".scale", "width") / circle * 20,
                std::stod(browser_.evaluate("document.querySelector('.scale + text').textContent").text()),
                0.2);

    gateway.process().stop(SIGKILL);
    ASSERT_TRUE(comes_to_show("The gateway does not answer"));
    expect_page("call-stale", "Timeline");
}

}  // namespace
}  // namespace haligate
