#include "store/records.hpp"

#include "app/parts/parts.hpp"
#include "records/journal.hpp"

namespace haligate::app {

void add_records(Gateway& gateway) {
    const settings::Table section = gateway.config().table("records");
    // Two years, as 47 CFR 9.10(k) asks.
    const Duration retention = section.duration("keep", std::chrono::days(731));
    manage::Traffic& traffic = gateway.status().traffic();
    if (section.flag("enabled", true)) {
        traffic.pass_to(gateway.keep(records::start_journal(store::open_records(gateway.home()), retention,
                                                            gateway.loops().first(), gateway.alarms())));
    }
    gateway.calls().use(traffic);
}

}  // namespace haligate::app
