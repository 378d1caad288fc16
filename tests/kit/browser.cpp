#include "kit/browser.hpp"

#include <bit>

#include <fmt/core.h>
#include <unistd.h>

#include "kit/checks.hpp"
#include "net/http/fetch.hpp"
#include "support/crypto.hpp"

namespace haligate::kit {

using json::Array;
using json::Object;

Browser::Browser() : driver_({"chromedriver", fmt::format("--port={}", port_)}) {
    driver_.await_output("started successfully");
    std::vector<std::string> flags{"--headless",
                                   "--disable-gpu",
                                   "--disable-quic",
                                   "--no-first-run",
                                   "--disable-background-networking",
                                   "--disable-component-update",
                                   "--disable-sync",
                                   "--disable-dev-shm-usage",
                                   "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
                                   "--user-data-dir=" + profile_.path()};
    if (geteuid() == 0) {
        flags.emplace_back("--no-sandbox");  // Chromium does not start as root otherwise
    }
    // The password manager's prompts would take the focus from the page.
    const Object preferences{{"credentials_enable_service", false},
                             {"profile.password_manager_leak_detection", false}};
    const Object wanted{{"goog:chromeOptions", Object{{"args", flags}, {"prefs", preferences}}}};
    session_ =
        '/' + command("", Object{{"capabilities", Object{{"alwaysMatch", wanted}}}})["sessionId"].text();
}

Browser::~Browser() {
    error_of([this] { command("", {}, "DELETE"); });
}

json::Value Browser::command(const std::string& path, const json::Value& body, const char* method) {
    net::HttpRequest request = net::post("application/json", body.is_null() ? "" : json::write(body));
    request.method = method;
    const net::HttpResponse response =
        net::fetch(fmt::format("http://127.0.0.1:{}/session{}{}", port_, session_, path), request,
                   {.timeout = 3 * patience});
    json::Value value = json::parse(response.body)["value"];
    if (response.status != 200) {
        throw std::runtime_error(fmt::format("{} {}: {}", path, request.body, value["message"].text()));
    }
    return value;
}

json::Value Browser::devtools(std::string_view name, Object parameters) {
    return command("/goog/cdp/execute", Object{{"cmd", name}, {"params", std::move(parameters)}});
}

std::string Browser::element(std::string_view selector) {
    const json::Value found = command("/element", Object{{"using", "css selector"}, {"value", selector}});
    return "/element/" + found.members().at(0).second.text();
}

void Browser::navigate_by(const std::function<void()>& action) {
    evaluate("window.isOld = true");
    action();
    const auto has_loaded = [this] {
        bool is_new = false;
        // A script fails if the page goes while it runs.
        error_of([&] { is_new = evaluate("!window.isOld && document.readyState == 'complete'") == true; });
        return is_new;
    };
    if (!eventually(has_loaded)) {
        throw std::runtime_error("no new page came after:\n" + text());
    }
}

void Browser::open(const std::string& url) {
    command("/url", Object{{"url", url}});
}

void Browser::resize(int width, int height) {
    devtools("Emulation.setDeviceMetricsOverride",
             {{"width", width}, {"height", height}, {"deviceScaleFactor", 1}, {"mobile", false}});
}

void Browser::click(std::string_view selector) {
    command(element(selector) + "/click", Object());
}

void Browser::follow(std::string_view selector) {
    navigate_by([&] { click(selector); });
}

void Browser::fill(std::string_view selector, std::string_view text) {
    const std::string field = element(selector);
    command(field + "/clear", Object());
    command(field + "/value", Object{{"text", text}});
}

void Browser::press(std::string_view keys) {
    Array strokes;
    while (!keys.empty()) {
        const int lead = std::countl_one(static_cast<unsigned char>(keys.front()));
        const std::string_view key = keys.substr(0, std::max(lead, 1));
        keys.remove_prefix(key.size());
        strokes.emplace_back(Object{{"type", "keyDown"}, {"value", key}});
        strokes.emplace_back(Object{{"type", "keyUp"}, {"value", key}});
    }
    json::Value keyboards;
    keyboards.push(Object{{"type", "key"}, {"id", "keyboard"}, {"actions", strokes}});
    command("/actions", Object{{"actions", keyboards}});
}

void Browser::submit() {
    navigate_by([this] { press(enter); });
}

json::Value Browser::evaluate(const std::string& expression) {
    return command("/execute/sync", Object{{"script", "return " + expression}, {"args", Array()}});
}

std::string Browser::text(std::string_view selector) {
    return evaluate("document.querySelector(" + json::write(selector) + ").innerText").text();
}

std::string Browser::focused() {
    // Autofocus is applied when a frame is drawn.
    return evaluate(
               "new Promise(requestAnimationFrame).then(() => "
               "document.activeElement).then(one => one == document.body ? '' : one.id || one.innerText)")
        .text();
}

std::string Browser::faults() {
    return evaluate(R"([
    ...[...document.querySelectorAll('input:not([type=hidden]), select, textarea')]
        .filter(field => !field.labels.length).map(field => 'no label: ' + field.name),
    ...[...document.querySelectorAll('[aria-describedby]')]
        .flatMap(field => field.getAttribute('aria-describedby').split(' '))
        .filter(id => !document.getElementById(id)).map(id => 'no note: ' + id),
    ...[...document.querySelectorAll('[id]')]
        .filter(one => document.getElementById(one.id) != one).map(one => 'twice: ' + one.id),
    ...performance.getEntriesByType('resource').map(one => one.name).filter(url => !url.startsWith(origin)),
    ...(getComputedStyle(document.body).margin == '0px' ? [] : ['no stylesheet']),
    ...(document.documentElement.scrollWidth > innerWidth ? ['too wide'] : [])].join())")
        .text();
}

void Browser::photograph(const std::string& name) {
    if (const char* folder = std::getenv("HALIGATE_SCREENSHOTS")) {
        const json::Value whole = evaluate(
            "{x: 0, y: 0, scale: 1, width: innerWidth, height: document.documentElement.scrollHeight}");
        const json::Value shot =
            devtools("Page.captureScreenshot", {{"clip", whole}, {"captureBeyondViewport", true}});
        write_file(fmt::format("{}/{}.png", folder, name), from_base64(shot["data"].text()));
    }
}

}  // namespace haligate::kit
