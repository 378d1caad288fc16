#include "store/memory_reads.hpp"

#include <cerrno>

#include <sqlite3.h>
#include <sys/uio.h>
#include <unistd.h>

namespace haligate::store {
namespace {

thread_local bool* has_missed = nullptr;

ssize_t read_at(int file, void* bytes, std::size_t size, off64_t offset) {
    if (has_missed != nullptr) {
        const iovec room{bytes, size};
        const ssize_t count = preadv64v2(file, &room, 1, offset, RWF_NOWAIT);
        // Linux 5.9 and 5.10 can mistake a miss for the file's end. See readv(2).
        if (count > 0) {
            return count;
        }
        if (count < 0 && errno == EAGAIN) {
            *has_missed = true;
            return count;
        }
    }
    return pread64(file, bytes, size, offset);
}

}  // namespace

void install_memory_reads() {
    sqlite3_vfs* system = sqlite3_vfs_find(nullptr);
    system->xSetSystemCall(system, "pread64", reinterpret_cast<sqlite3_syscall_ptr>(read_at));
}

MemoryReads::MemoryReads() {
    has_missed = &missed_;
}

MemoryReads::~MemoryReads() {
    has_missed = nullptr;
}

}  // namespace haligate::store
