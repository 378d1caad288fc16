#include <filesystem>

#include <fmt/core.h>

#include "haligate/base/text.hpp"
#include "kit/checks.hpp"
#include "kit/paths.hpp"
#include "kit/process.hpp"

namespace haligate::kit {
namespace {

namespace fs = std::filesystem;

const std::string build_folder = fs::path(program()).parent_path();

/// What it printed. Throws unless it succeeds; compilers and package tools are given time.
std::string output_of(const std::vector<std::string>& command) {
    Process process(command);
    if (process.wait(std::chrono::minutes(4)) != 0) {
        throw std::runtime_error(join(command, " ") + " failed:\n" + process.out() + process.err());
    }
    return process.out();
}

std::string cached(const std::string& variable) {
    const std::string cache = read_file(build_folder + "/CMakeCache.txt");
    const std::size_t start = cache.find('=', cache.find('\n' + variable + ':')) + 1;
    return cache.substr(start, cache.find('\n', start) - start);
}

struct Library : testing::Test {
    Library() {
        output_of({"cmake", "--install", build_folder, "--component", "library", "--prefix", prefix});
    }

    TemporaryFolder folder;
    std::string prefix = folder.path() + "/prefix";
};

TEST_F(Library, AnOutsideProgramFindsAndUsesIt) {
    const std::string example = folder.path() + "/example";
    fs::copy(source_path("examples/pidf-to-e2"), example);
    // With this build's flags, which a sanitizer's libraries need.
    output_of({"cmake", "-S", example, "-B", example + "/build", "-G", "Ninja",
               "-DCMAKE_PREFIX_PATH=" + prefix, "-DCMAKE_CXX_FLAGS=" + cached("CMAKE_CXX_FLAGS")});
    output_of({"cmake", "--build", example + "/build"});
    EXPECT_FALSE(contains(read_file(example + "/build/build.ninja"), source_path("")));
    const Outcome outcome = run({example + "/build/pidf-to-e2"}, read_file(example + "/caller.xml"));
    for (const char* line : {"Position Source 57\n", "STN Alder Street\n", "LOC FLR 4 UNIT 4B\n"}) {
        EXPECT_TRUE(contains(outcome.out, line));
    }
}

TEST_F(Library, EachHeaderCompilesAlone) {
    std::vector<std::string> command{
        cached("CMAKE_CXX_COMPILER"), "-std=c++20", "-fsyntax-only", "-Wall", "-Wextra", "-Werror",
        "-I" + prefix + "/include"};
    const std::size_t options = command.size();
    for (const auto& entry : fs::recursive_directory_iterator(prefix + "/include")) {
        if (entry.is_regular_file()) {
            command.push_back(folder.write(fmt::format("{}.cpp", command.size()),
                                           fmt::format("#include \"{}\"\n", entry.path().string())));
        }
    }
    ASSERT_GT(command.size(), options + 30);
    EXPECT_NO_THROW(output_of(command));
}

TEST(Package, UnpackedItIsCompleteAndRunsTheDemo) {
    const TemporaryFolder folder;
    const std::string package(
        trim(output_of({"env", "DPKG_DEB_COMPRESSOR_TYPE=gzip", source_path("packaging/make-deb"),
                        build_folder, folder.path()})));
    const std::string root = folder.path() + "/root";
    output_of({"dpkg-deb", "--raw-extract", package, root});
    const std::string installed = root + "/usr/bin/haligate";
    EXPECT_TRUE(
        contains(output_of({"env", "-C", folder.path(), installed, "demo", "--once"}), "Position Source 57"));
    EXPECT_EQ(output_of({installed, "--version"}),
              "haligate " + output_of({"dpkg-deb", "--field", package, "Version"}));
    for (const char* needed : {"libsofia-sip-ua0", "libfdcore6", "adduser"}) {
        EXPECT_TRUE(contains(read_file(root + "/DEBIAN/control"), needed));
    }
    EXPECT_TRUE(fs::exists(root + std::string(trim(read_file(root + "/DEBIAN/conffiles")))));
    EXPECT_TRUE(fs::exists(root + "/usr/share/doc/haligate/config/prometheus-alerts.yml"));
    EXPECT_FALSE(fs::exists(root + "/var/lib/haligate")) << "removal would take it away";
    EXPECT_NO_THROW(output_of({"lintian", "--fail-on", "error,warning", package}));

    // The unit names the program where the package will put it.
    const std::string unit = folder.path() + "/haligate.service";
    write_file(unit, output_of({"sed", "s|/usr/bin/haligate|" + installed + "|",
                                root + "/lib/systemd/system/haligate.service"}));
    const Outcome verified = run({"systemd-analyze", "verify", "--man=no", unit});
    EXPECT_EQ(verified.status, 0);
    EXPECT_FALSE(contains(verified.err, "haligate"));
    // Its exposure, out of 100.
    EXPECT_NO_THROW(output_of({"systemd-analyze", "security", "--offline=yes", "--threshold=20", unit}));
}

TEST(Reference, TheManPageDescribesEveryCommandWithoutAWarning) {
    const Outcome page =
        run({"env", "MANWIDTH=200", "LC_ALL=C", "man", "--warnings", "-l", "-"}, haligate({"manual"}).out);
    EXPECT_EQ(page.err, "");
    for (const char* part : {"haligate query e2", "haligate completion", "--any-ports", "--to json|e2|"}) {
        EXPECT_TRUE(contains(page.out, part));
    }
}

TEST(Reference, BashCompletesCommandsOptionsAndChoices) {
    const std::string script = haligate({"completion", "bash"}).out;
    const auto complete = [&](std::string_view words) {
        return run({"bash"},
                   script + fmt::format("COMP_WORDS=(haligate {}); COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1))\n"
                                        "_haligate; echo -n \"${{COMPREPLY[*]}}\"",
                                        words))
            .out;
    };
    EXPECT_EQ(complete("que"), "query");
    EXPECT_EQ(complete("--v"), "--version");
    EXPECT_EQ(complete("query m"), "mlp");
    EXPECT_EQ(complete("serve --lab --an"), "--any-ports");
    EXPECT_EQ(complete("convert call.json --to e2"), "e2 e2-text");
    EXPECT_EQ(complete("serve --config ''"), "") << "which leaves it to offer files";
}

TEST(Reference, ZshCompletesAtATerminal) {
    const TemporaryFolder folder;
    folder.write("_haligate", haligate({"completion", "zsh"}).out);
    const std::string typist = R"(
        zmodload zsh/zpty
        zpty shell zsh -f
        zpty -w shell "fpath=($1 \$fpath); autoload compinit; compinit -u -D; haligate() { echo \"<\$*>\"; }"
        zpty -w shell $'haligate que\tml\t--he\t'
        zpty -w shell $'haligate convert --t\tets\t; exit'
        zpty -r shell)";
    const std::string screen = run({"env", "TERM=xterm", "zsh", "-fc", typist, "typist", folder.path()}).out;
    EXPECT_TRUE(contains(screen, "<query mlp --help>"));
    EXPECT_TRUE(contains(screen, "<convert --to etsi>"));
}

}  // namespace
}  // namespace haligate::kit
