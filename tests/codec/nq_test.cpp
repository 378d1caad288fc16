#include "haligate/codec/nq.hpp"

#include "haligate/base/error.hpp"
#include "kit/checks.hpp"
#include "kit/paths.hpp"

namespace haligate::nq {
namespace {

TEST(Nq, EveryExampleOfTheStandardIsReadAndRewrittenValid) {
    REQUIRE_CORPUS();
    std::string text = kit::read_corpus("standards/atis-0700028-location-accuracy.txt");
    text = text.substr(text.find("Nq Message examples"));
    text.resize(text.find("7.3.3 NEAD Management"));
    std::vector<std::string> seen;
    for (const std::string root : {"locationResponse", "error"}) {
        for (std::size_t start = 0; (start = text.find('<' + root, start)) != text.npos; ++start) {
            const std::size_t end = text.find("</" + root + '>', start) + root.size() + 3;
            Losses losses;
            const Answer answer = read_answer(text.substr(start, end - start), losses);
            EXPECT_TRUE(kit::is_valid_i3(write_answer(answer, Time())));
            seen.emplace_back(answer.candidate ? answer.candidate->method() : answer.error.code);
            if (answer.candidate) {
                EXPECT_EQ(answer.candidate->civic.get(CivicField::ROOM), "254");
                EXPECT_EQ(answer.candidate->civic.get(CivicField::STS), "Rd");
                EXPECT_EQ(answer.candidate->geocode, (Geocode{{41.80882, -88.11135}}));
            }
        }
    }
    EXPECT_EQ(seen, (std::vector<std::string>{"NEAD-WiFi", "ELS-WiFi", "ELS-WiFi", "notLocatable",
                                              "notLocatable", "notLocatable"}));
}

TEST(Nq, ErrorCodesBecomeThoseOfTheTable) {
    for (const auto& [given, expected] : {std::pair{"RequestError", "requestError"},
                                          {" Timeout ", "timeout"},
                                          {"locationUnknown", "notLocatable"},
                                          {"oops", "generalLisError"}}) {
        Losses losses;
        EXPECT_EQ(read_answer(std::string("<error code='") + given + "'/>", losses).error.code, expected);
    }
    Losses losses;
    EXPECT_THROW(read_answer("<locationResponse/>", losses), BadInput);
}

TEST(Nq, TargetsAreBuiltOnAnyProvisionedUri) {
    const Query query{Mac{0xA012'3456'7890}, Mac{1}, "id"};
    EXPECT_EQ(write_target("/", query),
              "/GetAddress/A0-12-34-56-78-90?UEMACAddress=00-00-00-00-00-01&Corr-ID=id");
    EXPECT_EQ(write_target("/els/GetAddress/?site=4", {Mac{2}}), "/els/GetAddress/00-00-00-00-00-02?site=4");
}

}  // namespace
}  // namespace haligate::nq
