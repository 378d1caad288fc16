#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "net/http/message.hpp"

namespace haligate::net {

/// Cuts an HTTP/1.x byte stream into messages, with Beast's parser.
class Http1Reader {
public:
    struct Message {
        /// A response's headers and body are here too.
        HttpRequest request;
        int status = 0;
        bool keep_alive = true;
        bool is_version_1_0 = false;
    };

    /// Thrown for a stream that cannot be read on; `status` is the answer that it deserves.
    struct Fault {
        int status;
        std::string cause;
    };

    enum class Reads { requests, responses };

    Http1Reader(Reads reads, std::size_t longest_body);
    ~Http1Reader();

    void add(std::string_view bytes);
    /// The next whole message, if there is one.
    std::optional<Message> next();
    /// The response that the end of the stream completes, if there is one.
    std::optional<Message> finish();
    /// True once for a request whose sender waits for "100 Continue" before its body.
    bool take_continue_request();

    class Parser;

private:
    std::unique_ptr<Parser> parser_;
    std::string input_;
    std::size_t used_ = 0;
};

/// "Not Found" for 404.
std::string_view reason_phrase(int status);

}  // namespace haligate::net
