#pragma once

#include <gtest/gtest.h>

#include "app/open_neam.hpp"
#include "kit/checks.hpp"
#include "kit/paths.hpp"
#include "kit/running_gateway.hpp"
#include "kit/web_user.hpp"

namespace haligate {

/// The built program with the demo's addresses, no points, and pages of five.
class RunningPortal : public testing::Test {
protected:
    static constexpr const char* alder = "120 N Alder St, Elmford IL";

    RunningPortal() {
        const kit::Outcome import =
            kit::haligate({"import", "addresses", kit::source_path("config/demo/addresses.csv"), "--data",
                           gateway_.data_folder()});
        EXPECT_EQ(import.status, 0) << import.err;
    }

    std::string origin() const { return gateway_.address("portal"); }

    kit::WebUser logged_in(const std::string& name, const std::string& password = "lab") const {
        kit::WebUser user(origin());
        user.log_in(name, password);
        EXPECT_EQ(user.target(), "/points");
        return user;
    }

    static void add(kit::WebUser& user, const std::string& mac, manage::web::Pairs more = {}) {
        more.insert(more.end(), {{"mac", mac}, {"address", alder}});
        EXPECT_TRUE(kit::contains(user.post("/points/new", more).body, "has been added"));
    }

    std::string ask_nead(const std::string& mac) const {
        return kit::run({"curl", "-s", gateway_.address("nq") + "/GetAddress/" + mac + "?Corr-ID=1"}).out;
    }

    void flag(const std::string& mac) const {
        store::open_nead(store::Home(gateway_.data_folder()))
            .lookup->flag_suspicious(*parse_mac(mac), "heard in 3 scans with points 12 km away");
    }

    kit::RunningGateway gateway_{{.config = "[portal]\npage_size = 5\nmax_rows = 10"}};
};

using kit::shows;

}  // namespace haligate
