#include <mutex>

#include <fmt/core.h>
#include <gtest/gtest.h>

#include "kit/address_points.hpp"
#include "kit/checks.hpp"
#include "net/http/server.hpp"

namespace haligate::address {
namespace {

using enum CivicField;
using Outcome = Validation::Outcome;

std::string verdict(std::string_view lists, std::string_view expires = "NO-CACHE") {
    return fmt::format(
        "<findServiceResponse xmlns='urn:ietf:params:xml:ns:lost1'><mapping expires='{}'/>"
        "<locationValidation>{}</locationValidation></findServiceResponse>",
        expires, lists);
}

/// A server that gives the reply it is told to; at /next, it finds every address valid.
class LostValidation : public testing::Test {
protected:
    void SetUp() override { loops_.start(); }
    void TearDown() override { loops_.stop(); }

    std::string config() const {
        return fmt::format(
            "[validation.lost]\nurl = 'http://{0}/lost'\ntimeout = '60s'\n"
            "redirects = {{ 'next.example.test' = 'http://{0}/next' }}\n",
            listener_.endpoint().text());
    }

    Validation validate(std::string reply, std::string line = "12 n elm st apt 4, Tarn, Massachusetts") {
        {
            const std::scoped_lock lock(mutex_);
            reply_ = std::move(reply);
        }
        return points.validate(std::move(line));
    }

    std::vector<std::string> requests() {
        const std::scoped_lock lock(mutex_);
        return requests_;
    }

private:
    void answer(const net::HttpRequest& request, const net::Respond& respond) {
        const std::scoped_lock lock(mutex_);
        requests_.push_back(request.body);
        respond({200, "application/lost+xml",
                 request.path() == "/next" ? verdict("<valid>RD HNO</valid>") : reply_});
    }

    std::mutex mutex_;
    std::string reply_;
    std::vector<std::string> requests_;
    net::Loops loops_{1};
    net::Listener listener_{
        loops_,
        {.endpoint = {"127.0.0.1", 0}},
        net::serve_http({[this](const auto& request, const auto& respond) { answer(request, respond); }})};

protected:
    kit::AddressPoints points{config()};
};

TEST_F(LostValidation, SendsCldxfWithoutTheUnitAndDeliversItWith) {
    const Validation result = validate(verdict("<valid>A1 A3 PRD RD STS HNO</valid>"));
    EXPECT_EQ(describe(result.civic), "12 North elm Street, apt 4, Tarn, MA");
    EXPECT_FALSE(result.geocode);
    const std::string request = requests().at(0);
    EXPECT_EQ(kit::xpath(request, "/*/@validateLocation"), "true");
    EXPECT_EQ(kit::text_of(request, "STS"), "Street");
    EXPECT_EQ(kit::text_of(request, "UNIT"), "");
}

TEST_F(LostValidation, TakesGeocodesAndAlternativesFromAddressPoints) {
    points.import_text("Address,Lat,Lon\n12 N Elm St Tarn MA,42,-71\n");
    EXPECT_EQ(validate(verdict("<valid>RD HNO</valid>")).geocode, (Geocode{{42, -71}}));
    const Validation miss =
        validate(verdict("<valid>RD</valid><invalid>ca:HNO</invalid>"), "14 N Elm St, Tarn MA");
    EXPECT_EQ(miss.invalid_fields, std::vector{HNO});
    EXPECT_EQ(describe(miss.alternatives.at(0)), "12 North Elm Street, Tarn, MA");
}

TEST_F(LostValidation, AcceptsNothingThatWasNotChecked) {
    EXPECT_EQ(validate("<errors><notFound/></errors>").outcome, Outcome::invalid);
    for (const std::string& reply :
         {verdict("<valid>RD</valid><unchecked>HNO</unchecked>"), std::string("<findServiceResponse/>"),
          std::string("<errors><serverError/></errors>"), std::string("busy"),
          std::string("<redirect target='stranger.example.test'/>")}) {
        EXPECT_EQ(validate(reply).outcome, Outcome::unavailable) << reply;
    }
    EXPECT_EQ(requests().size(), 6);
}

TEST_F(LostValidation, RefusesANumberThatIsOnlyAGuess) {
    for (const char* line : {"~12 Elm St, Tarn MA", "near 12 Elm St, Tarn MA"}) {
        EXPECT_EQ(validate(verdict("<valid>RD HNO</valid>"), line).invalid_fields, std::vector{HNO}) << line;
    }
}

TEST_F(LostValidation, FollowsAConfiguredRedirect) {
    EXPECT_TRUE(validate("<redirect target='NEXT.example.test'/>").is_valid());
}

TEST_F(LostValidation, AsksOnceForABuildingUnlessTheAnswerHasExpired) {
    validate(verdict("<valid>RD HNO</valid>", "2020-01-01T00:00:00Z"));
    validate(verdict("<valid>RD HNO</valid>", "NO-EXPIRATION"));
    EXPECT_TRUE(validate("busy", "12 n elm st #5, Tarn MA").is_valid());
    EXPECT_EQ(requests().size(), 2);
}

TEST(LostServer, ThatIsDownMakesValidationUnavailable) {
    const kit::AddressPoints points(
        fmt::format("validation.lost.url = 'http://127.0.0.1:{}/'", kit::free_port()));
    EXPECT_EQ(points.validate("12 Elm St, Tarn MA").outcome, Outcome::unavailable);
    EXPECT_TRUE(
        kit::contains(kit::error_of([] { const kit::AddressPoints bad("validation.lost.url = 'lvf'"); }),
                      "validation.lost.url"));
}

}  // namespace
}  // namespace haligate::address
