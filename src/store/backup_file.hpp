#pragma once

#include <cstdio>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "store/database.hpp"

/// A backup is lines of text, each a word and then values, parted by tabs. The last line holds the SHA-256 of
/// all before it. docs/storage.md gives the format. The path "-" is standard output or input.
namespace haligate::store {

class Digest;

struct CloseFile {
    void operator()(std::FILE* file) const;
};

/// The file appears whole, for its owner alone, or not at all. Throws BadInput if it cannot be written.
class BackupWriter {
public:
    /// Refuses to take the place of anything but another backup.
    explicit BackupWriter(std::string path);
    ~BackupWriter();

    void write(std::string_view word, const std::vector<Value>& values);
    void finish();

private:
    void put(std::string_view text);
    [[noreturn]] void fail() const;

    std::string path_;
    std::string partial_path_;
    std::unique_ptr<std::FILE, CloseFile> file_;
    std::unique_ptr<Digest> digest_;
    std::string line_;
};

/// Throws BadInput for a file that is not a backup, is from a newer release, is damaged or is cut short.
class BackupReader {
public:
    explicit BackupReader(std::string path);
    ~BackupReader();

    /// False after the last line, once the checksum has been found right.
    bool next();
    /// These last until next().
    std::string_view word() const { return word_; }
    const std::vector<Value>& values() const { return values_; }

    [[noreturn]] void refuse(std::string_view cause) const;

private:
    Value decode(std::string_view field, std::string& storage) const;

    std::string path_;
    std::unique_ptr<std::FILE, CloseFile> file_;
    std::unique_ptr<Digest> digest_;
    std::unique_ptr<char, void (*)(void*)> line_;
    std::size_t capacity_ = 0;
    bool has_ended_ = false;
    std::string_view word_;
    std::vector<std::string> texts_;
    std::vector<Value> values_;
};

}  // namespace haligate::store
