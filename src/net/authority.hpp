#pragma once

#include <memory>
#include <string>
#include <vector>

#include "haligate/base/time.hpp"

namespace haligate::net {

/// A certificate authority for a trial. Its key never leaves memory, so nobody can issue more afterwards.
class TrialAuthority {
public:
    enum class Use { server, client };

    /// In PEM form.
    struct Identity {
        std::string certificate;
        std::string key;
    };

    /// All that it issues lasts as long as it does.
    explicit TrialAuthority(Duration lifetime);
    ~TrialAuthority();

    std::string certificate() const;
    /// For these host names and addresses, of which the first is the common name.
    Identity issue(Use use, const std::vector<std::string>& names) const;

private:
    struct Signed;
    Duration lifetime_;
    std::unique_ptr<Signed> own_;
};

}  // namespace haligate::net
