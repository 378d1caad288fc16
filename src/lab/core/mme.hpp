#pragma once

#include "lab/core/core_node.hpp"
#include "net/diameter/node.hpp"

namespace haligate::lab {

/// An MME on SLg. It connects to the GMLC, and again if the connection is lost.
class Mme final : public CoreNode {
public:
    struct Options {
        net::ConnectOptions link;
        diameter::Origin own{"mme1.example.test", "example.test"};
        diameter::Origin gmlc{"gmlc.example.test", "example.test"};
    };

    /// Waits for the exchange of capabilities. Throws net::Unreachable, with the cause, if that fails.
    explicit Mme(const Options& options);
    ~Mme() override;

    void send(const lcs::Report& report, std::function<void(Receipt)> done) override;

private:
    void serve(net::DiameterArrival request, net::DiameterReply reply);

    diameter::Origin gmlc_;
    Alarms alarms_;
    net::DiameterNode node_;
    /// Tells the constructor how the first connection went.
    std::function<void(std::string_view fault)> on_first_outcome_;
};

}  // namespace haligate::lab
