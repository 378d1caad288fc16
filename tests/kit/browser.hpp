#pragma once

#include <string>
#include <string_view>

#include "haligate/codec/json.hpp"
#include "kit/process.hpp"

namespace haligate::kit {

/// Headless Chromium, driven over W3C WebDriver by the chromedriver on PATH. Elements are named by CSS
/// selectors. Everything throws with the driver's message if it fails.
class Browser {
public:
    // WebDriver's codes for keys.
    static constexpr const char* tab = "\uE004";
    static constexpr const char* enter = "\uE007";
    static constexpr const char* right = "\uE014";

    Browser();
    ~Browser();

    void open(const std::string& url);
    void resize(int width, int height);
    void click(std::string_view selector);
    /// Clicks, and waits for the page that follows.
    void follow(std::string_view selector);
    /// Replaces what a field holds. A file field takes a path.
    void fill(std::string_view selector, std::string_view text);
    /// Types each character at whatever has the focus.
    void press(std::string_view keys);
    /// Presses Enter, and waits for the page that follows.
    void submit();

    /// The value of a JavaScript expression.
    json::Value evaluate(const std::string& expression);
    /// As it is rendered.
    std::string text(std::string_view selector = "main");
    /// The id of the element that has the focus, or else its text.
    std::string focused();
    /// What is wrong with the page for someone on a keyboard, a screen reader or a small screen.
    std::string faults();
    /// Saves the whole page as NAME.png in $HALIGATE_SCREENSHOTS, if that is set.
    void photograph(const std::string& name);

private:
    json::Value command(const std::string& path, const json::Value& body, const char* method = "POST");
    json::Value devtools(std::string_view name, json::Object parameters);
    std::string element(std::string_view selector);
    void navigate_by(const std::function<void()>& action);

    TemporaryFolder profile_;
    std::uint16_t port_ = free_port();
    Process driver_;
    std::string session_;
};

}  // namespace haligate::kit
