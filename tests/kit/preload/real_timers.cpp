// Preloaded ahead of libfaketime, which shifts an absolute timer even on the monotonic clock. Asio sets such
// a timer when one is already due, and its loop would then run no timer again.

#include <sys/syscall.h>
#include <unistd.h>

extern "C" int timerfd_settime(int timer, int flags, const void* wanted, void* before) {
    return static_cast<int>(syscall(SYS_timerfd_settime, timer, flags, wanted, before));
}
