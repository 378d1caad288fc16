#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "net/access.hpp"
#include "net/http/client.hpp"
#include "network/lcs/core_calls.hpp"
#include "support/alarms.hpp"
#include "support/live.hpp"

namespace haligate::network {

struct AmfSettings {
    net::Client client;
    /// Its NF instance id, by which a handover names it.
    std::string instance;
    /// Its API root. Without one, its callers cannot be located afresh.
    std::optional<net::Url> url;
    net::TlsSettings tls;

    static std::vector<AmfSettings> read_all(const settings::Table& section);
};

struct NamfSettings {
    CoreSettings core;
    std::vector<AmfSettings> amfs;

    static NamfSettings read(const settings::Table& table);
};

/// Takes event notifications from AMFs, and asks them to provide-pos-info (docs/5g.md).
class NamfFace final : public calls::Locator {
public:
    NamfFace(NamfSettings settings, calls::Calls& calls, net::EventLoop& loop, Alarms& alarms);

    /// The first phase of a reload. The task puts these AMFs in force.
    Task prepare(std::vector<AmfSettings> amfs);

    void handle(const net::HttpRequest& request, const net::Respond& respond) const;

    bool can_locate(const calls::Call& call) const override;
    void locate(const calls::CallPtr& call, std::function<void(Result)> done) override;

private:
    struct Amf {
        AmfSettings settings;
        /// Null without a URL.
        std::unique_ptr<net::HttpClient> http;
    };

    std::vector<Amf> reach(std::vector<AmfSettings> amfs) const;
    lcs::Answer read_answer(const std::string& call_id, net::HttpResult result, Envelope& envelope) const;
    const Amf* find(const calls::ServingNode& node) const;
    calls::ServingNode serving_after(const lcs::Report& report, const calls::ServingNode& sender) const;

    CoreCalls core_;
    Alarms& alarms_;
    net::EventLoop& loop_;
    Live<std::vector<Amf>> amfs_;
};

}  // namespace haligate::network
