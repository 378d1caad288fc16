#include <gtest/gtest.h>

#include "kit/fake_connection.hpp"
#include "kit/http2_frames.hpp"
#include "kit/manual_scheduler.hpp"
#include "net/http/server.hpp"

namespace haligate::net {
namespace {

namespace h2 = kit::h2;
using h2::Frame;

constexpr std::uint64_t enhance_your_calm = 11;

/// Answers "/" at once, and keeps any other request waiting.
struct Server {
    Server() { session->on_data(h2::preface()); }

    /// Sends what `next` makes for stream after stream, and gives how many it took to be cut off.
    int flood(int most, const std::function<std::string(std::uint32_t)>& next) {
        int count = 0;
        for (; count < most && !connection.closed; ++count, stream += 2) {
            session->on_data(next(stream));
        }
        return count;
    }

    std::optional<std::uint64_t> goaway_code() const {
        const std::vector<Frame> frames = h2::frames_of(h2::goaway, connection.sent);
        return frames.empty() ? std::nullopt
                              : std::optional(from_big_endian(frames.back().payload.substr(4, 4)));
    }

    kit::ManualScheduler clock;
    kit::FakeConnection connection{clock};
    std::vector<Respond> waiting;
    std::uint32_t stream = 1;
    std::shared_ptr<StreamHandler> session =
        serve_http({[this](const HttpRequest& request, const Respond& respond) {
            request.path() == "/" ? respond({.status = 204}) : waiting.push_back(respond);
        }})(connection);
};

TEST(Http2Server, CutsOffEachKindOfFlood) {
    using Next = std::function<std::string(std::uint32_t)>;
    const auto first_then = [](const std::string& first, const Frame& rest) -> Next {
        return [=](std::uint32_t stream) { return stream == 1 ? first : rest.bytes(); };
    };
    const auto request_and = [](int type, std::uint64_t value) -> Next {
        return [=](std::uint32_t stream) {
            return h2::request(stream, "/wait") + Frame{type, 0, stream, to_big_endian(value, 4)}.bytes();
        };
    };
    const std::vector<std::pair<std::string, Next>> floods{
        {"rapid reset", request_and(h2::rst_stream, 8)},
        {"resets that we are made to send", request_and(h2::window_update, 0x7FFFFFFF)},
        {"PING", first_then("", {h2::ping, 0, 0, "12345678"})},
        {"SETTINGS", first_then("", {h2::settings})},
        {"PRIORITY", first_then("", {h2::priority, 0, 3, to_big_endian(1, 5)})},
        {"empty DATA", first_then(h2::request(1, "/", h2::end_headers), {h2::data, 0, 1})},
        {"CONTINUATION", first_then(h2::request(1, "/", 0), {h2::continuation, 0, 1})}};
    for (const auto& [name, next] : floods) {
        Server server;
        EXPECT_LT(server.flood(20'000, next), 5000) << name;
    }
}

TEST(Http2Server, BoundsWhatUnfinishedRequestsHold) {
    Server server;
    const std::string part(16'000, 'x');
    EXPECT_LT(server.flood(1000,
                           [&](std::uint32_t stream) {
                               return h2::request(stream, "/", h2::end_headers) +
                                      Frame{h2::data, 0, stream, part}.bytes();
                           }),
              600);
    EXPECT_EQ(server.goaway_code(), enhance_your_calm);
}

TEST(Http2Server, LeavesABusyClientAndAPingingOneAlone) {
    Server server;
    const std::string ping = Frame{h2::ping, 0, 0, "12345678"}.bytes();
    server.flood(20'000, [&](std::uint32_t stream) { return h2::request(stream) + ping; });
    EXPECT_EQ(h2::frames_of(h2::headers, server.connection.sent).size(), 20'000U);
    server.flood(20'000, [&](std::uint32_t) {
        server.clock.advance(std::chrono::milliseconds(50));
        return std::string(ping);
    });
    EXPECT_FALSE(server.connection.closed);
}

TEST(Http2Server, OtherFramesDoNotCoverForARequestThatTrickles) {
    Server server;
    server.session->on_data(h2::request(1, "/", h2::end_headers));
    const int before = server.connection.whole_messages;
    server.session->on_data(Frame{h2::data, 0, 1, "x"}.bytes());
    server.session->on_data(Frame{h2::ping, 0, 0, "12345678"}.bytes() + h2::request(3));
    EXPECT_EQ(server.connection.whole_messages, before);
    server.session->on_data(Frame{h2::data, h2::end_stream, 1, "x"}.bytes());
    EXPECT_EQ(server.connection.whole_messages, before + 1);
}

TEST(Http2Server, ADrainSendsGoawayAndThenAllOfWhatIsOwed) {
    Server server;
    server.session->on_data(h2::request(1, "/wait"));
    server.session->on_drain();
    EXPECT_EQ(server.goaway_code(), 0U);
    server.session->on_data(h2::request(3) + Frame{h2::ping, h2::ack, 0, std::string(8, '\0')}.bytes());
    EXPECT_EQ(h2::frames_of(h2::headers, server.connection.sent).at(0).stream, 3U) << "it was on its way";
    server.waiting.at(0)({.body = std::string(70'000, 'x')});
    server.clock.advance();
    EXPECT_TRUE(server.session->owes_answer()) << "the peer's window takes 65,535 bytes";
    for (const std::uint32_t stream : {0, 1}) {
        server.session->on_data(Frame{h2::window_update, 0, stream, to_big_endian(10'000, 4)}.bytes());
    }
    EXPECT_EQ(h2::frames_of(h2::data, server.connection.sent).back().flags, h2::end_stream);
    EXPECT_TRUE(server.connection.closed);
}

}  // namespace
}  // namespace haligate::net
