#include "store/records.hpp"

#include "app/parts/parts.hpp"
#include "manage/admin/exposition.hpp"
#include "records/journal.hpp"

namespace haligate::app {

void add_records(Gateway& gateway) {
    const settings::Table section = gateway.config().table("records");
    // Two years, as 47 CFR 9.10(k) asks.
    const Duration retention = section.duration("keep", std::chrono::days(731));
    manage::Traffic& traffic = gateway.status().traffic();
    if (section.flag("enabled", true)) {
        records::Journal& journal = gateway.keep(records::start_journal(
            store::open_records(gateway.home()), retention, gateway.loops().first(), gateway.alarms()));
        traffic.pass_to(journal);
        gateway.status().measure([&journal](manage::Exposition& out) {
            out.gauge("haligate_records_backlog_bytes", "Records that wait to be stored.")
                .add({}, journal.backlog());
            out.counter("haligate_records_dropped_total", "Records that found no room to wait.")
                .add({}, journal.dropped());
        });
    }
    gateway.calls().use(traffic);
}

}  // namespace haligate::app
