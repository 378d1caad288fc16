#include <fmt/core.h>

#include "kit/aml_samples.hpp"
#include "kit/http_servers.hpp"
#include "kit/raw_socket.hpp"
#include "kit/web_user.hpp"
#include "lab/core/mme.hpp"
#include "operations/upkeep.hpp"

namespace haligate::kit {
namespace {

net::HttpHandler answering(int status) {
    return [status](const net::HttpRequest&, const net::Respond& respond) { respond({status}); };
}

TEST(ReloadServers, AWaitingEmerepGoesToTheMendedAddress) {
    const ScriptedHttpServer broken(answering(500));
    const ScriptedHttpServer mended(answering(200));
    const auto pushing_to = [](const ScriptedHttpServer& server) {
        return fmt::format("mlp.client = [{{ id = 'psap', password = 'pw', push.url = '{}' }}]",
                           server.url().origin());
    };
    RunningGateway gateway({pushing_to(broken)});
    gateway.open_call(located_call);
    ASSERT_TRUE(comes_to(gateway, "mlp", "psap", "down"));
    EXPECT_EQ(peer_of(gateway, "mlp", "psap")["fault"].text(), "it answered HTTP 500");
    ASSERT_TRUE(reload(gateway, pushing_to(mended)));
    ASSERT_TRUE(comes_to(gateway, "mlp", "psap", "heard"));
    EXPECT_TRUE(contains(mended.requests().at(0).body, "2025550123"));
}

TEST(ReloadServers, ARemovedClientIsSentNothingMoreAndItsAlarmClears) {
    const ScriptedHttpServer broken(answering(500));
    RunningGateway gateway({fmt::format("mlp.client = [{{ id = 'psap', password = 'pw', push.url = '{}' }}]",
                                        broken.url().origin())});
    gateway.open_call(located_call);
    ASSERT_TRUE(comes_to(gateway, "mlp", "psap", "down"));
    ASSERT_TRUE(reload(gateway, ""));
    gateway.process().await_output("the client or its address was removed");
    EXPECT_EQ(metric(gateway, R"(haligate_alarm{id="emerep.psap"})"), -1);
}

TEST(ReloadServers, AnUnchangedL0LinkStaysUpAndARemovedOneCloses) {
    RunningGateway east;
    RunningGateway west;
    west.open_call(located_call);
    const auto server = [](std::string_view id, const RunningGateway& gmlc) {
        return fmt::format("[[l0.server]]\nid = '{}'\nprotocol = 'e2'\nesme_id = 'LAB'\naddress = '{}'\n", id,
                           gmlc.address("e2"));
    };
    const std::string trusting = "e2.client = [{ id = 'LAB', from = '127.0.0.1', forward_unknown = true }]\n";
    RunningGateway lrf({trusting + server("east", east)});
    ASSERT_TRUE(comes_to(lrf, "l0", "east", "connected"));
    lab::E2Client ali(e2_target(lrf));
    EXPECT_EQ(ask(ali), "refused");

    ASSERT_TRUE(reload(lrf, trusting + server("east", east) + server("west", west)));
    ASSERT_TRUE(comes_to(lrf, "l0", "west", "connected"));
    EXPECT_TRUE(contains(ask(ali), "UNIT 7"));
    EXPECT_FALSE(contains(east.process().err(), "an E2 link closed"));

    ASSERT_TRUE(reload(lrf, trusting + server("west", west)));
    east.process().await_output("an E2 link closed");
    EXPECT_TRUE(contains(ask(ali), "UNIT 7"));
    EXPECT_FALSE(contains(west.process().err(), "an E2 link closed"));
    EXPECT_FALSE(contains(lrf.process().err(), "alarm=l0."));
}

TEST(ReloadServers, AnSmscIsBoundAfreshOnlyWhenItsOwnSettingsChange) {
    const RawListener smsc;
    const auto config = [&](std::string_view password) {
        return fmt::format(
            "aml.smsc = [{{ id = 's', address = '{}', system_id = 'g', password = '{}', timeout = '60s' "
            "}}]\n",
            smsc.address(), password);
    };
    RunningGateway gateway({config("first")});
    const auto link = smsc.accept();
    link->receive_until("first");
    link->send(smpp_pdu(0x8000'0001, 0, 1, std::string(1, '\0')));
    ASSERT_TRUE(comes_to(gateway, "aml", "s", "connected"));

    ASSERT_TRUE(reload(gateway, config("first") + "aml.client = [{ id = 'phones', from = '::1' }]"));
    link->send(smpp_pdu(0x15, 0, 7));
    EXPECT_TRUE(link->receive_until(smpp_pdu(0x8000'0015, 0, 7)).ends_with(smpp_pdu(0x8000'0015, 0, 7)));

    ASSERT_TRUE(reload(gateway, config("second")));
    EXPECT_EQ(link->receive_all(), "");
    EXPECT_TRUE(contains(smsc.accept()->receive_until("second"), "second"));
}

TEST(ReloadServers, ARemoteNeadCanBeAddedAndRemoved) {
    const ScriptedHttpServer nead(answering(500));
    RunningGateway gateway;
    ASSERT_TRUE(reload(gateway, fmt::format("nead.remote.url = '{}'", nead.url().origin())));
    gateway.open_call(
        R"({"msisdn": "12025550123", "location": {"scan": [{"mac": "02-00-5E-70-01-00", "rssi": -45}]}})");
    ASSERT_TRUE(comes_to(gateway, "nead", "remote", "down"));
    ASSERT_TRUE(reload(gateway, ""));
    EXPECT_EQ(metric(gateway, R"(haligate_alarm{id="nead.remote"})"), -1);
    EXPECT_FALSE(contains(gateway.process().err(), "restart needed"));
}

std::string mmes(std::initializer_list<std::string_view> names) {
    std::string toml;
    for (const std::string_view name : names) {
        toml += fmt::format("[[slg.client]]\nid = '{}.example.test'\nfrom = '127.0.0.1'\n", name);
    }
    return toml;
}

TEST(ReloadSlg, AKeptMmeStaysConnectedARemovedOneIsCutOffAndANewOneIsAdmitted) {
    RunningGateway gateway({mmes({"removed", "kept"})});
    const auto named = [&](const std::string& name) {
        return lab::Mme::Options{
            {.endpoint = net::Endpoint::parse(gateway.address("slg")), .timeout = patience},
            {name + ".example.test", "example.test"}};
    };
    const lcs::Report call{lcs::Event::origination, {"+12025550123"}};
    lab::Mme removed(named("removed"));
    lab::Mme kept(named("kept"));
    EXPECT_THROW(lab::Mme{named("added")}, net::Unreachable);

    ASSERT_TRUE(reload(gateway, "slg.watchdog = '40s'\n" + mmes({"kept", "added"})));
    EXPECT_TRUE(contains(gateway.process().err(), "keys=slg.watchdog\n"));
    EXPECT_FALSE(removed.report(call).is_accepted);
    EXPECT_TRUE(kept.report(call).is_accepted);
    lab::Mme added(named("added"));
    EXPECT_TRUE(added.report(call).is_accepted);

    EXPECT_EQ(peer_of(gateway, "slg", "kept.example.test")["state"].text(), "connected");
    EXPECT_EQ(
        metric(gateway,
               R"(haligate_messages_total{face="slg",peer="kept.example.test",kind="opened",outcome=""})"),
        1);
    EXPECT_FALSE(contains(gateway.process().err(), "alarm=diameter."));
}

TEST(ReloadSlg, AnMmeThatWeDialIsDialledAtItsNewAddressAndThenNoMore) {
    const RawListener first;
    const RawListener second;
    const auto at = [](const RawListener& mme) {
        return mmes({"mme"}) + fmt::format("address = '{}'", mme.address());
    };
    RunningGateway gateway;
    ASSERT_TRUE(reload(gateway, at(first)));
    const auto old_link = first.accept();
    old_link->receive_until("haligate");
    ASSERT_TRUE(reload(gateway, at(second)));
    old_link->receive_all();
    const auto new_link = second.accept();
    EXPECT_TRUE(contains(new_link->receive_until("haligate"), "gmlc.example.test"));
    ASSERT_TRUE(reload(gateway, ""));
    new_link->receive_all();
    EXPECT_EQ(metric(gateway, R"(haligate_alarm{id="diameter.mme.example.test"})"), -1);
}

TEST(ReloadUsers, ASessionEndsOnlyWithItsOwnPassword) {
    const auto users = [](std::string_view password) {
        return fmt::format(
            "neam.user = [{{ id = 'a', password = '{}', owners = ['A'] }}, {{ id = 'b', password = 'lab', "
            "owners = ['B'] }}]",
            password);
    };
    RunningGateway gateway({users("lab")});
    WebUser changed(gateway.address("portal"));
    WebUser other(gateway.address("portal"));
    changed.log_in("a");
    other.log_in("b");
    ASSERT_FALSE(changed.target().starts_with("/login"));
    ASSERT_TRUE(reload(gateway, users("new")));
    changed.get("/account");
    other.get("/account");
    EXPECT_TRUE(changed.target().starts_with("/login"));
    EXPECT_EQ(other.target(), "/account");
}

}  // namespace
}  // namespace haligate::kit
