#include <algorithm>
#include <future>

#include "kit/certificates.hpp"
#include "kit/checks.hpp"
#include "kit/http_servers.hpp"
#include "net/http/client.hpp"
#include "net/http/fetch.hpp"

namespace haligate::net {
namespace {

using namespace std::chrono_literals;
using namespace std::string_literals;
using Version = HttpClient::Version;

struct RunningClient {
    explicit RunningClient(HttpClient::Options options = {}) : client(loop, std::move(options)) {
        loop.start();
    }
    ~RunningClient() { loop.stop(); }

    std::future<HttpResult> send(const Url& url, HttpRequest request = {}, Duration timeout = kit::patience) {
        const auto promise = std::make_shared<std::promise<HttpResult>>();
        client.send(url, std::move(request), timeout,
                    [promise](HttpResult result) { promise->set_value(std::move(result)); });
        return promise->get_future();
    }

    std::string ask(const Url& url, HttpRequest request = {}) {
        return text_of(send(url, std::move(request)));
    }

    static std::string text_of(std::future<HttpResult> future) {
        const HttpResult result = future.get();
        return result.response ? result.response->body : result.failure;
    }

    EventLoop loop;
    HttpClient client;
};

void echo(const HttpRequest& request, const Respond& respond) {
    if (request.target == "/moved") {
        respond({302, "", "gone", {{"location", "/"}}});
    } else if (request.target != "/hang") {
        respond({200, "text/plain", request.target + request.body});
    }
}

/// A server that gives each of its connections the next of these answers to whatever it first sends.
class CannedServer {
public:
    explicit CannedServer(std::vector<std::function<void(Connection&)>> answers)
        : listener_(loops_, {}, [answers = std::move(answers), this](Connection& connection) {
              return turn_ < answers.size() ? std::make_shared<Handler>(connection, answers[turn_++])
                                            : serve_http({echo})(connection);
          }) {
        loops_.start();
    }
    ~CannedServer() { loops_.stop(); }

    Url url() const { return {false, listener_.endpoint()}; }

    static std::function<void(Connection&)> says(std::string bytes, bool then_closes = true) {
        return [bytes = std::move(bytes), then_closes](Connection& connection) {
            connection.send(bytes);
            if (then_closes) {
                connection.close();
            }
        };
    }

private:
    struct Handler : StreamHandler {
        Handler(Connection& own, std::function<void(Connection&)> given)
            : connection(own), answer(std::move(given)) {}
        void on_data(std::string_view /*bytes*/) override {
            if (answer) {
                std::exchange(answer, nullptr)(connection);
            }
        }
        Connection& connection;
        std::function<void(Connection&)> answer;
    };

    std::size_t turn_ = 0;
    Loops loops_{1};
    Listener listener_;
};

std::string settings_frame() {
    return "\0\0\0\4\0\0\0\0\0"s;
}

class EitherVersion : public testing::TestWithParam<Version> {};
INSTANTIATE_TEST_SUITE_P(HttpClient, EitherVersion, testing::Values(Version::http2, Version::http1));

TEST_P(EitherVersion, OneConnectionIsKeptAndRedirectsAreNotFollowed) {
    const kit::ScriptedHttpServer server(echo);
    RunningClient client({.version = GetParam()});
    EXPECT_EQ(client.ask(server.url("/a?b=c")), "/a?b=c");
    EXPECT_EQ(client.ask(server.url(), post("text/plain", std::string(60'000, 'x'))).size(), 60'001);
    const HttpResponse moved = client.send(server.url("/moved")).get().response.value();
    EXPECT_EQ(moved.status, 302);
    EXPECT_EQ(find_header(moved.headers, "Location"), "/");
    EXPECT_EQ(server.connections(), 1);
    EXPECT_EQ(server.requests().at(0).header("host"), server.url().endpoint.text());
}

TEST_P(EitherVersion, AHungRequestTimesOutAndHoldsUpNoOther) {
    const kit::ScriptedHttpServer server(echo);
    RunningClient client({.version = GetParam(), .most_requests = 2});
    auto hung = client.send(server.url("/hang"));
    EXPECT_EQ(client.ask(server.url("/a")), "/a");
    EXPECT_TRUE(client.send(server.url("/hang"), {}, 50ms).get().timed_out);
    EXPECT_EQ(client.ask(server.url("/b")), "/b");
    auto second = client.send(server.url("/hang"));
    EXPECT_TRUE(kit::contains(client.ask(server.url("/c")), "too many requests"));
    EXPECT_EQ(hung.wait_for(0s), std::future_status::timeout);
    EXPECT_EQ(second.wait_for(0s), std::future_status::timeout);
}

TEST_P(EitherVersion, FailuresNameTheirCause) {
    const kit::ScriptedHttpServer server(echo);
    RunningClient client({.version = GetParam(), .longest_body = 10});
    EXPECT_FALSE(client.send(server.url("/longer-than-ten")).get().response);
    EXPECT_TRUE(kit::contains(client.ask(server.url(), {.headers = {{"a", "b\r\nc: d"}}}), "line break"));
    EXPECT_EQ(client.ask(server.url("/short")), "/short");
    EXPECT_TRUE(kit::contains(client.ask({false, {"127.0.0.1", kit::free_port()}}), "cannot connect"));
}

TEST(HttpClient, NghttpdAnswersMoreRequestsThanItHasStreams) {
    const kit::Certificates certificates;
    for (const TlsSettings& tls : {TlsSettings(), certificates.server}) {
        kit::Nghttpd server(tls, {"--max-concurrent-streams=3"});
        server.serve("/file", "content");
        RunningClient client({.tls = {.ca = certificates.server.ca}});
        std::vector<std::future<HttpResult>> all(150);
        std::ranges::generate(all, [&] { return client.send(Url::parse(server.origin() + "/file")); });
        for (auto& one : all) {
            ASSERT_EQ(RunningClient::text_of(std::move(one)), "content");
        }
    }
}

TEST(HttpClient, TlsChecksTheServerAndSettlesOnHttp1) {
    const kit::Certificates certificates;
    const kit::ScriptedHttpServer server(echo, {.tls = certificates.server}, {"http/1.1"});
    EXPECT_EQ(RunningClient({.tls = certificates.client}).ask(server.url("/a")), "/a");
    EXPECT_TRUE(kit::contains(RunningClient().ask(server.url("/a")), "certificate"));
}

TEST(HttpClient, AServerThatRefusesHttp2IsAskedInHttp1) {
    const CannedServer server(
        {CannedServer::says("HTTP/1.1 505 No\r\n\r\n"),
         CannedServer::says("HTTP/1.1 100 Continue\r\n\r\nHTTP/1.0 200 OK\r\n\r\nto the end")});
    EXPECT_EQ(RunningClient().ask(server.url(), post("text/plain", "x")), "to the end");
}

TEST(HttpClient, OnlyWhatIsSafeIsSentAgain) {
    const std::string goaway = "\0\0\x08\7\0\0\0\0\0"s + std::string(8, '\0');
    const CannedServer leaving({CannedServer::says(settings_frame() + goaway)});
    EXPECT_EQ(RunningClient().ask(leaving.url(), post("text/plain", "x")), "/x");

    const CannedServer dying({CannedServer::says(settings_frame())});
    EXPECT_EQ(RunningClient().ask(dying.url()), "/");
    const CannedServer dying_again({CannedServer::says(settings_frame())});
    EXPECT_TRUE(kit::contains(RunningClient().ask(dying_again.url(), post("text/plain", "x")), "closed"));
}

TEST(HttpClient, AConnectionThatHasGoneSilentIsReplaced) {
    const CannedServer server({CannedServer::says(settings_frame(), false)});
    RunningClient client;
    auto patient = client.send(server.url());
    while (patient.wait_for(0s) != std::future_status::ready) {
        client.send(server.url(), {}, 500ms).wait();
    }
    EXPECT_EQ(RunningClient::text_of(std::move(patient)), "/");
}

}  // namespace
}  // namespace haligate::net
