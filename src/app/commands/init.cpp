#include <cstring>
#include <filesystem>

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include "app/commands/commands.hpp"
#include "base/embedded.hpp"
#include "haligate/base/error.hpp"
#include "haligate/codec/json.hpp"
#include "net/authority.hpp"
#include "support/crypto.hpp"

namespace haligate::embedded {
std::span<const EmbeddedFile> init_files();
}

namespace haligate::app {
namespace {

namespace fs = std::filesystem;

struct File {
    std::string name;
    std::string text;
    bool is_secret = false;
};

std::string built_in(std::string_view name) {
    return std::string(find_file(embedded::init_files(), name)->text);
}

std::string configuration(const std::string& data_folder) {
    constexpr std::string_view usual = R"(data = "data")";
    std::string text = built_in("haligate.toml");
    if (!data_folder.empty()) {
        // A JSON string is a TOML one too.
        text.replace(text.find(usual), usual.size(),
                     "data = " + json::write(fs::absolute(data_folder).string()));
    }
    return text;
}

std::vector<File> make_files(const std::string& data_folder) {
    using Use = net::TrialAuthority::Use;
    const net::TrialAuthority authority(std::chrono::days(365));
    std::vector<File> files{{"haligate.toml", configuration(data_folder)},
                            {"call.json", built_in("call.json")},
                            {"ca.pem", authority.certificate()}};
    const auto add = [&](const std::string& name, const net::TrialAuthority::Identity& identity) {
        files.push_back({name + ".pem", identity.certificate});
        files.push_back({name + ".key", identity.key, true});
    };
    add("gateway", authority.issue(Use::server, {"localhost", "127.0.0.1", "::1"}));
    add("network", authority.issue(Use::client, {"network.example.test"}));
    add("psap", authority.issue(Use::client, {"psap.example.test"}));
    for (const std::string name : {"admin", "prometheus", "psap"}) {
        files.push_back({name + ".password", random_token() + '\n', true});
    }
    return files;
}

/// A secret is never readable by others, even for a moment, and nothing is replaced, even through a link.
void create(const fs::path& path, const File& file) {
    const int descriptor =
        open(path.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, file.is_secret ? 0600 : 0644);
    if (descriptor < 0) {
        throw BadInput(errno == EEXIST
                           ? fmt::format("{} exists already, so nothing was written", path.string())
                           : fmt::format("cannot write {}: {}", path.string(), std::strerror(errno)));
    }
    const bool is_whole = write(descriptor, file.text.data(), file.text.size()) == std::ssize(file.text);
    if (close(descriptor) != 0 || !is_whole) {
        fs::remove(path);
        throw BadInput(fmt::format("cannot write all of {}; the disk may be full", path.string()));
    }
}

/// All of them or none.
void create_all(const fs::path& folder, const std::vector<File>& files) {
    std::error_code error;
    if (fs::create_directories(folder, error)) {
        fs::permissions(folder, fs::perms::owner_all, error);
    }
    if (error) {
        throw BadInput(fmt::format("cannot make the folder {}: {}", folder.string(), error.message()));
    }
    std::size_t written = 0;
    try {
        for (; written < files.size(); ++written) {
            create(folder / files[written].name, files[written]);
        }
    } catch (const BadInput&) {
        while (written > 0) {
            fs::remove(folder / files[--written].name, error);
        }
        throw;
    }
}

std::string for_shell(std::string_view word) {
    if (word.find_first_not_of("abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789+-./_") ==
        std::string_view::npos) {
        return std::string(word);
    }
    std::string quoted = "'";
    for (const char c : word) {
        quoted += c == '\'' ? std::string(R"('\'')") : std::string(1, c);
    }
    return quoted + '\'';
}

int init(const Arguments& arguments) {
    const fs::path folder = arguments.text("DIR", "haligate-trial");
    create_all(folder, make_files(arguments.text("--data")));
    fmt::print(fmt::runtime(built_in("next-steps.txt")),
               fmt::arg("program", for_shell(program_invocation_name)),
               fmt::arg("folder", for_shell((folder / "").string())));
    return 0;
}

}  // namespace

Command init_command() {
    return {"init",
            "Write a working configuration for a trial, with certificates and passwords",
            {{"DIR", "", "The folder to write it in (haligate-trial). Nothing in it is overwritten"},
             {"--data", "DIR", "The data folder that it is to name (data, beside it)"}},
            init};
}

}  // namespace haligate::app
