#include "net/tcp/sctp.hpp"

#include <cerrno>
#include <cstdint>
#include <system_error>

#include <netinet/in.h>
#include <sys/socket.h>
// It needs the socket types declared first.
#include <linux/sctp.h>

#include "haligate/base/error.hpp"

namespace haligate::net {

int open_sctp(int family) {
    const int opened = socket(family, SOCK_STREAM | SOCK_CLOEXEC, IPPROTO_SCTP);
    if (opened < 0) {
        throw BadInput("this machine cannot open an SCTP socket: " + std::generic_category().message(errno));
    }
    constexpr std::uint32_t diameter_payload = 46;  // RFC 6733 clause 2.1.1
    const int on = 1;
    sctp_sndinfo sending{};
    sending.snd_ppid = htonl(diameter_payload);
    setsockopt(opened, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on);
    setsockopt(opened, IPPROTO_SCTP, SCTP_NODELAY, &on, sizeof on);
    setsockopt(opened, IPPROTO_SCTP, SCTP_DEFAULT_SNDINFO, &sending, sizeof sending);
    return opened;
}

}  // namespace haligate::net
