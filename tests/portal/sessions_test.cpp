#include "manage/web/sessions.hpp"

#include "kit/certificates.hpp"
#include "kit/manual_scheduler.hpp"
#include "kit/raw_socket.hpp"
#include "manage/web/html.hpp"
#include "portal/running_portal.hpp"

namespace haligate {
namespace {

using namespace std::chrono_literals;
using kit::contains;
using manage::web::html;
using manage::web::Sessions;

TEST(Html, EscapesTextButNotMarkup) {
    EXPECT_EQ(html(R"(<p title="{}">{}{}</p>)", "\"{}", html("<b>{}</b>", "<&>"), 7).markup(),
              R"(<p title="&quot;{}"><b>&lt;&amp;&gt;</b>7</p>)");
}

TEST(Sessions, EndWhenIdleOrOld) {
    kit::ManualScheduler clock;
    Sessions sessions(clock, 30min);
    const std::string idle = sessions.open("ann", "");
    const std::string busy = sessions.open("ann", "");
    for (Duration age = 20min; age < Sessions::lifetime; age += 20min) {
        clock.advance(20min);
        EXPECT_TRUE(sessions.find(busy));
        EXPECT_TRUE(age == 20min || !sessions.find(idle));
    }
    clock.advance(20min);
    EXPECT_FALSE(sessions.find(busy));
}

TEST(Sessions, OfOneUserDoNotDisplaceAnothers) {
    kit::ManualScheduler clock;
    Sessions sessions(clock, 30min);
    const std::string others = sessions.open("bob", "");
    const std::string first = sessions.open("ann", "");
    for (std::size_t i = 0; i < Sessions::most_for_one_user; ++i) {
        clock.advance(1s);
        sessions.open("ann", "");
    }
    EXPECT_FALSE(sessions.find(first));
    EXPECT_TRUE(sessions.find(others));
}

TEST(Portal, OverTlsMarksItsCookieSecure) {
    const kit::Certificates certificates;
    const kit::RunningGateway gateway(
        {.config = "[portal]\ntls = " + kit::Certificates::toml(certificates.server)});
    EXPECT_TRUE(contains(kit::run({"curl", "-si", "--cacert", certificates.client.ca, "--cert",
                                   certificates.client.certificate, "--key", certificates.client.key, "-d",
                                   "username=lab&password=lab", gateway.address("portal") + "/login"})
                             .out,
                         "; secure"));
}

TEST(Portal, IsNotHeldUpByAnUnfinishedLogIn) {
    const kit::RunningGateway gateway({.config = "[portal]\nmax_connections = 1\nidle_timeout = '5m'"});
    kit::RawSocket stalled(net::Url::parse(gateway.address("portal")).endpoint.text());
    stalled.send("POST /login HTTP/1.1\r\nHost: x\r\nContent-Length: 25\r\n\r\nusername=");
    EXPECT_TRUE(kit::eventually(
        [&] { return kit::run({"curl", "-sfm", "1.5", gateway.address("portal") + "/login"}).status == 0; }));
}

using LogIn = RunningPortal;

TEST_F(LogIn, WorksWithCurlAndACookieJar) {
    const TemporaryFolder folder;
    const std::string jar = folder.path() + "/jar";
    const auto curl = [&](const std::string& path, std::vector<std::string> command) {
        command.insert(command.begin(), {"curl", "-siL", "-b", jar, "-c", jar, origin() + path});
        return kit::run(command).out;
    };
    const std::string home = curl("/login", {"-d", "username=lab&password=lab"});
    for (const char* part :
         {"HttpOnly", "SameSite=Lax", "default-src 'none'", "no-store", "No reference points yet"}) {
        EXPECT_TRUE(contains(home, part));
    }
    const std::string token = "csrf=" + kit::value_after(home, R"(name="csrf" value=")");
    EXPECT_TRUE(contains(
        curl("/points/new", {"-d", token, "-d", "mac=020000000001&street=7 Birch Ave&city=Elmford&floor=2"}),
        "7 Birch Avenue, Floor 2, Elmford"));
    EXPECT_TRUE(
        contains(curl("/upload", {"-F", token, "-F", "file=@" + kit::source_path("config/demo/points.csv")}),
                 "Store 7 points"));
}

TEST_F(LogIn, ReturnsToThePageAskedForButNeverToAnotherSite) {
    kit::WebUser user(origin());
    const std::string next =
        kit::value_after(user.get("/points?q=elm&kind=wifi").body, R"(name="next" value=")");
    user.post("/login", {{"username", "LAB"}, {"password", "lab"}, {"next", next}});
    EXPECT_EQ(user.target(), "/points?q=elm&kind=wifi");
    for (const char* elsewhere :
         {"//example.test/", "/\\example.test", "/\t/example.test", "http://example.test"}) {
        user.post("/login", {{"username", "lab"}, {"password", "lab"}, {"next", elsewhere}});
        EXPECT_EQ(user.target(), "/points");
    }
}

TEST_F(LogIn, IsThrottled) {
    kit::WebUser user(origin());
    net::HttpResponse answer = user.log_in("lab", "wrong");
    EXPECT_TRUE(shows(answer, 403, "The user name or the password is wrong."));
    for (int tries = 0; tries < 20 && answer.status == 403; ++tries) {
        answer = user.log_in("lab", "wrong");
    }
    EXPECT_TRUE(shows(answer, 429, "Too many wrong passwords"));
    EXPECT_NE(net::find_header(answer.headers, "retry-after"), "");
}

TEST_F(LogIn, EndsWithLoggingOut) {
    kit::WebUser user = logged_in("lab");
    kit::WebUser copy = user;
    EXPECT_EQ(user.get("/logout").status, 405);
    EXPECT_TRUE(shows(user.post("/logout"), 200, "You have logged out"));
    EXPECT_TRUE(shows(copy.get("/points"), 200, "Your session has ended"));
}

TEST_F(LogIn, FormsNeedTheSessionsTokenAndThisSitesOrigin) {
    kit::WebUser user = logged_in("lab");
    add(user, "020000000001");
    for (const std::string& token : {std::string(), logged_in("lab").token}) {
        user.token = token;
        EXPECT_TRUE(shows(user.post("/points/020000000001/delete"), 403, "CSRF"));
    }
    for (const char* header : {"origin", "sec-fetch-site"}) {
        net::HttpRequest request =
            net::post("application/x-www-form-urlencoded", "username=other&password=lab");
        request.headers.emplace_back(header, header[0] == 'o' ? "http://example.test" : "cross-site");
        EXPECT_TRUE(shows(user.send("/login", request), 403, "another site"));
    }
    EXPECT_EQ(user.get("/points/020000000001").status, 200);
}

TEST_F(LogIn, BadRequestsGetAPageThatSaysWhy) {
    kit::WebUser user(origin());
    EXPECT_EQ(user.log_in("lab", std::string(20'000, 'x')).status, 413);
    user.log_in("lab");
    EXPECT_TRUE(shows(user.get("/points?q=%zz"), 400, "could not be read"));
    EXPECT_EQ(user.send("/upload", net::post("multipart/form-data", "no parts")).status, 400);
    EXPECT_TRUE(shows(user.get("/nowhere"), 404, "no page"));
    EXPECT_TRUE(shows(user.upload("/upload", std::string(17 << 20, 'x')), 413, "Split the file"));
}

TEST_F(LogIn, SessionsEndWhenAPasswordChangesOrAUserGoes) {
    kit::WebUser admin = logged_in("admin");
    EXPECT_TRUE(
        shows(admin.post("/users/new", {{"username", "ann"}, {"password", "short"}, {"owners", "LAB"}}), 422,
              R"(id="password-error")"));
    EXPECT_TRUE(shows(admin.post("/users/new", {{"username", "ann"}, {"password", "long enough"}}), 422,
                      R"(id="new_owner-error")"));
    admin.post("/users/new", {{"username", "Ann"}, {"password", "long enough"}, {"owners", "LAB"}});
    kit::WebUser desk = logged_in("ann", "long enough");
    kit::WebUser phone = logged_in("ann", "long enough");
    const auto change = [&](const char* current, const char* again) {
        return desk.post(
            "/account",
            {{"current_password", current}, {"password", " with spaces "}, {"password_again", again}});
    };
    EXPECT_TRUE(shows(change("wrong", " with spaces "), 422, "not your current password"));
    EXPECT_TRUE(shows(change("long enough", "with spaces"), 422, "differ"));
    EXPECT_TRUE(shows(change("long enough", " with spaces "), 200, "has been changed"));
    EXPECT_TRUE(shows(phone.get("/points"), 200, "Your session has ended"));

    desk = logged_in("ann", " with spaces ");
    EXPECT_EQ(
        admin.post("/users/edit", {{"username", "ann"}, {"owners", "OTHER"}, {"password", "short"}}).status,
        422);
    EXPECT_EQ(desk.get("/points?owner=LAB").status, 200);
    admin.post("/users/edit", {{"username", "ann"}, {"owners", "OTHER"}});
    EXPECT_EQ(desk.get("/points?owner=LAB").status, 403);
    admin.post("/users/remove", {{"username", "ann"}});
    EXPECT_TRUE(shows(desk.get("/points"), 200, "Your session has ended"));
}

}  // namespace
}  // namespace haligate
