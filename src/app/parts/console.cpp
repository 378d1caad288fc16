#include "manage/console/console.hpp"

#include "app/formats/translator.hpp"
#include "app/parts/console.hpp"
#include "store/records.hpp"

namespace haligate::app {

manage::Service make_console(Gateway& gateway) {
    const auto& translator =
        gateway.live("mappings", [](const Configuration& config) { return Translator(config.files); });
    manage::console::Sources sources{
        .calls = gateway.calls(),
        .alarms = gateway.alarms(),
        .status = gateway.status(),
        .translator = [&translator]() -> const records::Translator& { return *translator; }};
    if (gateway.config().table("records").flag("enabled", true)) {
        sources.open_archive = [home = gateway.home()] { return store::open_records(home); };
    }
    return gateway
        .make<manage::Console>(gateway.config().table("admin"), std::move(sources),
                               *gateway.find<nead::Accounts>(), gateway.loops().first())
        .service();
}

}  // namespace haligate::app
