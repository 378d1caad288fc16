#pragma once

#include <algorithm>
#include <cstring>
#include <memory>
#include <string_view>

#include <nghttp2/nghttp2.h>

#include "net/connection.hpp"

/// What both ends of HTTP/2 need around nghttp2.
namespace haligate::net::http2 {

using Session = std::unique_ptr<nghttp2_session, void (*)(nghttp2_session*)>;
using Callbacks = std::unique_ptr<nghttp2_session_callbacks, void (*)(nghttp2_session_callbacks*)>;

inline std::string_view text(const std::uint8_t* bytes, std::size_t size) {
    return {reinterpret_cast<const char*>(bytes), size};
}

/// nghttp2 copies both when the headers are submitted.
inline nghttp2_nv field(std::string_view name, std::string_view value) {
    const auto octets = [](std::string_view part) {
        return reinterpret_cast<std::uint8_t*>(const_cast<char*>(part.data()));
    };
    return {octets(name), octets(value), name.size(), value.size(), NGHTTP2_NV_FLAG_NONE};
}

/// Sends `unsent`, using it up as it goes. It and its bytes must last as long as the stream.
inline nghttp2_data_provider body_from(std::string_view& unsent) {
    return {.source = {.ptr = &unsent},
            .read_callback = [](nghttp2_session*, std::int32_t, std::uint8_t* buffer, std::size_t room,
                                std::uint32_t* flags, nghttp2_data_source* source, void*) {
                auto& rest = *static_cast<std::string_view*>(source->ptr);
                const std::size_t count = rest.copy(reinterpret_cast<char*>(buffer), room);
                rest.remove_prefix(count);
                if (rest.empty()) {
                    *flags |= NGHTTP2_DATA_FLAG_EOF;
                }
                return static_cast<ssize_t>(count);
            }};
}

inline bool ends_message(const nghttp2_frame_hd& frame) {
    return (frame.type == NGHTTP2_HEADERS || frame.type == NGHTTP2_DATA) &&
           (frame.flags & NGHTTP2_FLAG_END_STREAM) != 0;
}

/// For a session whose user data is a `Handler`: its on_header(), on_body(), on_frame() and
/// on_stream_close().
template <typename Handler>
Callbacks callbacks_of() {
    nghttp2_session_callbacks* callbacks = nullptr;
    nghttp2_session_callbacks_new(&callbacks);
    nghttp2_session_callbacks_set_on_header_callback(
        callbacks,
        [](nghttp2_session*, const nghttp2_frame* frame, const std::uint8_t* name, size_t name_size,
           const std::uint8_t* value, size_t value_size, std::uint8_t, void* user) {
            return static_cast<Handler*>(user)->on_header(frame->hd.stream_id, text(name, name_size),
                                                          text(value, value_size));
        });
    nghttp2_session_callbacks_set_on_data_chunk_recv_callback(
        callbacks, [](nghttp2_session*, std::uint8_t, std::int32_t id, const std::uint8_t* bytes, size_t size,
                      void* user) {
            static_cast<Handler*>(user)->on_body(id, text(bytes, size));
            return 0;
        });
    nghttp2_session_callbacks_set_on_frame_recv_callback(
        callbacks, [](nghttp2_session*, const nghttp2_frame* frame, void* user) {
            static_cast<Handler*>(user)->on_frame(frame->hd);
            return 0;
        });
    nghttp2_session_callbacks_set_on_stream_close_callback(
        callbacks, [](nghttp2_session*, std::int32_t id, std::uint32_t error, void* user) {
            static_cast<Handler*>(user)->on_stream_close(id, error);
            return 0;
        });
    return {callbacks, nghttp2_session_callbacks_del};
}

/// False if the peer has broken the protocol beyond repair.
inline bool receive(nghttp2_session* session, std::string_view bytes) {
    return nghttp2_session_mem_recv(session, reinterpret_cast<const std::uint8_t*>(bytes.data()),
                                    bytes.size()) >= 0;
}

/// Sends the frames that are ready, and closes a session that is over. Not from within a callback.
inline void flush(nghttp2_session* session, Connection& connection) {
    constexpr std::size_t usual_burst = 32 << 10;
    std::string out;
    out.reserve(usual_burst);
    const std::uint8_t* frames = nullptr;
    for (ssize_t size = 0; (size = nghttp2_session_mem_send(session, &frames)) > 0;) {
        out += text(frames, static_cast<std::size_t>(size));
    }
    connection.send(out);
    if (nghttp2_session_want_read(session) == 0 && nghttp2_session_want_write(session) == 0) {
        connection.close();
    }
}

}  // namespace haligate::net::http2
