#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "haligate/codec/octets.hpp"

/// HTTP/2 written by hand (RFC 9113 clause 4.1), for what no client library would send.
namespace haligate::kit::h2 {

enum Type : std::uint8_t {
    data,
    headers,
    priority,
    rst_stream,
    settings,
    ping = 6,
    goaway,
    window_update,
    continuation
};
enum Flags : std::uint8_t { end_stream = 1, ack = 1, end_headers = 4 };

struct Frame {
    int type = 0;
    int flags = 0;
    std::uint32_t stream = 0;
    std::string payload;

    std::string bytes() const {
        return to_big_endian(payload.size(), 3) + static_cast<char>(type) + static_cast<char>(flags) +
               to_big_endian(stream, 4) + payload;
    }
};

inline std::string preface() {
    return "PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n" + Frame{settings}.bytes();
}

/// HPACK's static GET or POST and http, then a literal authority and a path of under 127 bytes.
inline std::string request(std::uint32_t stream, std::string_view path = "/",
                           int flags = end_stream | end_headers) {
    std::string block = (flags & end_stream) != 0 ? "\x82" : "\x83";
    block.append("\x86\x01\x01x\x04").append(1, static_cast<char>(path.size())).append(path);
    return Frame{headers, flags, stream, block}.bytes();
}

inline std::vector<Frame> frames_of(int type, std::string_view bytes) {
    constexpr std::size_t head = 9;
    std::vector<Frame> frames;
    while (bytes.size() >= head) {
        const std::string_view payload = bytes.substr(head, from_big_endian(bytes.substr(0, 3)));
        if (bytes[3] == type) {
            frames.push_back({type, bytes[4], static_cast<std::uint32_t>(from_big_endian(bytes.substr(5, 4))),
                              std::string(payload)});
        }
        bytes.remove_prefix(head + payload.size());
    }
    return frames;
}

}  // namespace haligate::kit::h2
