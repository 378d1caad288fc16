#include "kit/sip_text.hpp"
#include "lab/clients/sip_subscriber.hpp"
#include "nodes/pair.hpp"

namespace haligate::kit {
namespace {

TEST(SipOnTwoNodes, TheOtherNodeTakesOverSubscribersAndDialogs) {
    const RawListener notifier;
    const RunningGateway::Options options{
        .config = fmt::format(
            "routing.client = [{{ id = 'e', from = '127.0.0.1', subscribe_to = 'sip:{};transport=tcp' }}]",
            notifier.address()),
        .store = Postgres::fresh_url()};
    RunningGateway leaving(options);
    const RunningGateway staying(options);
    const json::Value call = leaving.open_call(call_at("2025550123", "4"));
    lab::SipSubscriber psap({call["sip_uri"].text()});
    ASSERT_EQ(psap.subscribe({std::chrono::seconds(600)}).status, 200);
    ASSERT_TRUE(psap.next(patience));
    const RawSocket ecscf(leaving.address("sip"));
    ecscf.send(
        sip_request("INVITE", "urn:service:sos", "dialog-1", "P-Asserted-Identity: <tel:+12025550123>\r\n"));
    const std::unique_ptr<RawSocket> first = notifier.accept();
    first->send(sip_response(receive_sip(*first), "200 OK", "Expires: 3600\r\n"));

    EXPECT_EQ(leaving.process().stop(), 0);
    EXPECT_EQ(psap.next(patience).value().state, "terminated;reason=deactivated");
    const std::string again = receive_sip(*notifier.accept());
    EXPECT_EQ(sip_header(again, "Event"), "dialog;call-id=\"dialog-1\"");
    EXPECT_TRUE(contains(sip_header(again, "Contact"), staying.address("sip")));
}

}  // namespace
}  // namespace haligate::kit
