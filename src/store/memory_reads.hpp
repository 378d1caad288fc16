#pragma once

namespace haligate::store {

/// Lets MemoryReads steer SQLite's reads.
void install_memory_reads();

/// While one lives, a statement on its thread fails rather than wait for a page that the kernel does not
/// hold. On a file system that cannot tell, such as tmpfs, it reads as usual.
class MemoryReads {
public:
    MemoryReads();
    ~MemoryReads();
    MemoryReads(const MemoryReads&) = delete;
    MemoryReads& operator=(const MemoryReads&) = delete;

    /// A read has failed for that reason.
    bool missed() const { return missed_; }

private:
    bool missed_ = false;
};

}  // namespace haligate::store
