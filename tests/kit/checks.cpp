#include "kit/checks.hpp"

#include "haligate/base/text.hpp"
#include "kit/paths.hpp"
#include "kit/process.hpp"

namespace haligate::kit {
namespace {

testing::AssertionResult validate(std::string_view document, const std::string& option,
                                  std::string_view grammar) {
    const Outcome verdict =
        run({"xmllint", "--nonet", "--noout", option, corpus_path(grammar), "-"}, document);
    return testing::AssertionResult(verdict.status == 0) << verdict.err << document;
}

}  // namespace

testing::AssertionResult contains(std::string_view text, std::string_view part) {
    return testing::AssertionResult(text.find(part) != std::string_view::npos)
           << "looked for " << part << " in: " << text;
}

testing::AssertionResult mentions(const Losses& losses, std::string_view part) {
    return contains(join(losses.describe(), "\n"), part);
}

std::string error_of(const std::function<void()>& action) {
    try {
        action();
    } catch (const std::exception& error) {
        return error.what();
    }
    return "";
}

testing::AssertionResult is_valid_i3(std::string_view document) {
    return validate(document, "--schema", "protocols/i3/xsd/strict/all.xsd");
}

testing::AssertionResult is_valid_by_dtd(std::string_view document, std::string_view dtd) {
    return validate(document, "--dtdvalid", dtd);
}

std::string xpath(std::string_view document, const std::string& expression) {
    const Outcome outcome =
        run({"xmllint", "--nonet", "--xpath", "string(" + expression + ")", "-"}, document);
    if (outcome.status != 0) {
        throw std::runtime_error(outcome.err + std::string(document));
    }
    return std::string(trim(outcome.out));
}

std::string text_of(std::string_view document, const std::string& local_name) {
    return xpath(document, "//*[local-name()='" + local_name + "']");
}

}  // namespace haligate::kit
