#include "store/backup_file.hpp"

#include <array>
#include <charconv>
#include <filesystem>
#include <fstream>

#include <fcntl.h>
#include <fmt/format.h>
#include <openssl/evp.h>
#include <unistd.h>

#include "haligate/base/error.hpp"
#include "haligate/base/text.hpp"
#include "support/crypto.hpp"

namespace haligate::store {

class Digest {
public:
    Digest() { EVP_DigestInit(context_.get(), EVP_sha256()); }

    void add(std::string_view bytes) { EVP_DigestUpdate(context_.get(), bytes.data(), bytes.size()); }

    std::string last_line() {
        std::string sum(32, '\0');
        EVP_DigestFinal(context_.get(), reinterpret_cast<unsigned char*>(sum.data()), nullptr);
        return fmt::format("end\t{}\n", to_hex(sum));
    }

private:
    std::unique_ptr<EVP_MD_CTX, void (*)(EVP_MD_CTX*)> context_{EVP_MD_CTX_new(), EVP_MD_CTX_free};
};

namespace {

namespace fs = std::filesystem;

constexpr std::string_view title = "haligate backup ";
constexpr std::int64_t format_version = 1;

// Each of the first is written as a backslash and its like in the second.
constexpr std::string_view special("\\\t\n\r\0", 5);
constexpr std::string_view escaped = "\\tnr0";

void append(const Value& value, std::string& line) {
    if (const auto* integer = std::get_if<std::int64_t>(&value)) {
        fmt::format_to(std::back_inserter(line), "i{}", *integer);
    } else if (const auto* number = std::get_if<double>(&value)) {
        fmt::format_to(std::back_inserter(line), "r{}", *number);
    } else if (const auto* blob = std::get_if<Blob>(&value)) {
        line.append(1, 'b').append(to_base64(blob->bytes));
    } else if (const auto* text = std::get_if<std::string_view>(&value)) {
        line += 't';
        for (const char letter : *text) {
            const std::size_t place = letter > '\r' && letter != '\\' ? special.npos : special.find(letter);
            if (place == special.npos) {
                line += letter;
            } else {
                line.append(1, '\\').append(1, escaped[place]);
            }
        }
    } else {
        line += 'n';
    }
}

template <typename Number>
std::optional<Value> whole_number(std::string_view text) {
    Number number = 0;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
    return error == std::errc() && end == text.data() + text.size() ? std::optional<Value>(number)
                                                                    : std::nullopt;
}

std::optional<Value> unescaped(std::string_view text, std::string& storage) {
    storage.clear();
    for (std::size_t slash = 0; (slash = text.find('\\')) != text.npos; text.remove_prefix(slash + 2)) {
        const std::size_t place = slash + 1 < text.size() ? escaped.find(text[slash + 1]) : escaped.npos;
        if (place == escaped.npos) {
            return std::nullopt;
        }
        storage.append(text.substr(0, slash)).append(1, special[place]);
    }
    return std::string_view(storage.append(text));
}

bool is_replaceable(const std::string& path) {
    std::error_code error;
    if (!fs::exists(fs::symlink_status(path, error))) {
        return true;
    }
    if (!fs::is_regular_file(fs::symlink_status(path, error))) {
        return false;
    }
    std::string start(title.size(), '\0');
    std::ifstream(path).read(start.data(), std::ssize(start));
    return start == title || fs::is_empty(path, error);
}

}  // namespace

void CloseFile::operator()(std::FILE* file) const {
    if (file != stdin && file != stdout) {
        std::fclose(file);
    }
}

BackupWriter::BackupWriter(std::string path) : path_(std::move(path)), digest_(std::make_unique<Digest>()) {
    if (path_ == "-") {
        file_.reset(stdout);
    } else if (path_.empty() || !is_replaceable(path_)) {
        throw BadInput(
            fmt::format("{} is not an earlier backup, so it will not be overwritten", quote(path_)));
    } else {
        std::string partial = path_ + ".part-XXXXXX";
        const int made = mkostemp(partial.data(), O_CLOEXEC);  // with mode 0600
        file_.reset(made >= 0 ? fdopen(made, "w") : nullptr);
        if (!file_) {
            fail();
        }
        partial_path_ = partial;
    }
    put(fmt::format("{}{}\n", title, format_version));
}

BackupWriter::~BackupWriter() {
    if (!partial_path_.empty()) {
        unlink(partial_path_.c_str());
    }
}

void BackupWriter::fail() const {
    throw BadInput(fmt::format("cannot write {}: {}", path_, std::generic_category().message(errno)));
}

void BackupWriter::put(std::string_view text) {
    digest_->add(text);
    if (std::fwrite(text.data(), 1, text.size(), file_.get()) != text.size()) {
        fail();
    }
}

void BackupWriter::write(std::string_view word, const std::vector<Value>& values) {
    line_ = word;
    for (const Value& value : values) {
        append(value, line_ += '\t');
    }
    put(line_ += '\n');
}

void BackupWriter::finish() {
    if (std::fputs(digest_->last_line().c_str(), file_.get()) < 0 || std::fflush(file_.get()) != 0) {
        fail();
    }
    if (partial_path_.empty()) {
        return;
    }
    if (fsync(fileno(file_.get())) != 0 || std::rename(partial_path_.c_str(), path_.c_str()) != 0) {
        fail();
    }
    partial_path_.clear();
    // The new name must outlast a power cut too.
    if (const int folder = open(fs::absolute(path_).parent_path().c_str(), O_RDONLY | O_CLOEXEC);
        folder >= 0) {
        fsync(folder);
        close(folder);
    }
}

BackupReader::BackupReader(std::string path)
    : path_(std::move(path)), digest_(std::make_unique<Digest>()), line_(nullptr, std::free) {
    file_.reset(path_ == "-" ? stdin : std::fopen(path_.c_str(), "re"));
    std::array<char, 32> start{};
    if (!file_ ||
        (std::fgets(start.data(), start.size(), file_.get()) == nullptr && std::ferror(file_.get()) != 0)) {
        throw BadInput(fmt::format("cannot read {}: {}", path_, std::generic_category().message(errno)));
    }
    const std::string_view first = start.data();
    const std::int64_t version =
        first.starts_with(title) ? parse_integer(first.substr(title.size())).value_or(0) : 0;
    if (version < 1) {
        refuse("it is not a haligate backup");
    }
    if (version > format_version) {
        throw NewerFormat(path_, version, format_version);
    }
    digest_->add(first);
}

BackupReader::~BackupReader() = default;

void BackupReader::refuse(std::string_view cause) const {
    throw BadInput(fmt::format("{}: {}. Nothing was changed", path_, cause));
}

bool BackupReader::next() {
    if (has_ended_) {
        return false;
    }
    char* buffer = line_.release();
    const ssize_t length = getline(&buffer, &capacity_, file_.get());
    line_.reset(buffer);
    has_ended_ = true;
    if (length <= 0 || buffer[length - 1] != '\n') {
        refuse(std::ferror(file_.get()) != 0 ? std::generic_category().message(errno) : "it is cut short");
    }
    const std::string_view line(buffer, length);
    if (line.starts_with("end\t")) {
        if (line != digest_->last_line() || std::fgetc(file_.get()) != EOF) {
            refuse("it is damaged: its checksum does not match");
        }
        return false;
    }
    digest_->add(line);
    const std::vector<std::string_view> fields = split(line, "\t\n");
    word_ = fields.empty() ? "" : fields.front();
    texts_.resize(std::max(texts_.size(), fields.size()));
    values_.clear();
    for (std::size_t index = 1; index < fields.size(); ++index) {
        values_.push_back(decode(fields[index], texts_[index]));
    }
    has_ended_ = false;
    return true;
}

Value BackupReader::decode(std::string_view field, std::string& storage) const {
    const std::string_view rest = field.substr(1);
    std::optional<Value> value;
    if (field == "n") {
        value = Value();
    } else if (field.front() == 'i') {
        value = whole_number<std::int64_t>(rest);
    } else if (field.front() == 'r') {
        value = whole_number<double>(rest);
    } else if (field.front() == 't') {
        value = unescaped(rest, storage);
    } else if (field.front() == 'b') {
        value = Blob{storage = from_base64(rest)};
    }
    if (!value) {
        refuse("it is damaged: a value cannot be read");
    }
    return *value;
}

}  // namespace haligate::store
