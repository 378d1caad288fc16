#include "manage/admin/metrics.hpp"

#include <filesystem>
#include <set>

#include <sys/resource.h>
#include <unistd.h>

#include "base/files.hpp"
#include "calls/cluster.hpp"
#include "haligate/base/text.hpp"
#include "net/tls.hpp"
#include "support/log.hpp"

namespace haligate::manage {
namespace {

void write_latencies(Exposition& out, const std::string& face, const Traffic::Tally& queries) {
    std::uint64_t so_far = 0;
    for (std::size_t i = 0; i < Traffic::bounds.size(); ++i) {
        so_far += queries.by_latency.at(i);
        out.add({{"face", face}, {"le", format_number(Traffic::bounds.at(i) / 1000.0, 3)}}, so_far,
                "_bucket");
    }
    out.add({{"face", face}, {"le", "+Inf"}}, queries.count, "_bucket");
    out.add({{"face", face}}, queries.took, "_sum");
    out.add({{"face", face}}, queries.count, "_count");
}

void write_traffic(Exposition& out, const Traffic& traffic) {
    std::map<std::string, Traffic::Tally> queries;
    out.counter("haligate_messages_total", "Reports, queries, pushes and notes about calls.");
    for (const auto& [topic, tally] : traffic.tallies()) {
        out.add(
            {{"face", topic.face}, {"peer", topic.peer}, {"kind", topic.kind}, {"outcome", topic.outcome}},
            tally.count);
        if (topic.kind == "query") {
            queries[topic.face].add(tally);
        }
    }
    out.histogram("haligate_query_duration_seconds", "From a query to its answer, with any wait for a fix.");
    for (const auto& [face, tally] : queries) {
        write_latencies(out, face, tally);
    }
    out.counter("haligate_answers_total", "Answers to queries, by the best that they said of the caller.");
    for (const auto& [face, tally] : queries) {
        for (std::size_t i = 0; i < Traffic::levels.size(); ++i) {
            out.add({{"face", face}, {"level", Traffic::levels.at(i)}}, tally.by_level.at(i));
        }
    }
}

void write_peers(Exposition& out, const std::vector<PeerStatus>& peers) {
    const auto each = [&](const auto& value_of) {
        // A face's client and server may share an id, and two equal series would spoil the whole scrape.
        std::set<std::pair<std::string_view, std::string_view>> written;
        for (const PeerStatus& peer : peers) {
            if (written.emplace(peer.face, peer.id).second) {
                out.add({{"face", peer.face}, {"peer", peer.id}}, value_of(peer));
            }
        }
    };
    out.gauge("haligate_peer_connections", "A peer's standing links.");
    each([](const PeerStatus& peer) { return peer.connections; });
    out.gauge("haligate_peer_down", "1 while an alarm stands about a peer.");
    each([](const PeerStatus& peer) { return peer.state == PeerStatus::State::down; });
    out.gauge("haligate_peer_last_heard_timestamp_seconds", "When a peer was last heard, or 0.");
    each([](const PeerStatus& peer) { return peer.last_heard.value_or(Time()).time_since_epoch(); });
    out.counter("haligate_peer_messages_total", "A peer's messages, with its heartbeats and Nq queries.");
    each([](const PeerStatus& peer) { return peer.messages; });
    out.counter("haligate_peer_failures_total",
                "A peer's queries that got no location, and pushes that it missed.");
    each([](const PeerStatus& peer) { return peer.failures; });
}

void write_calls(Exposition& out, const calls::Calls& calls) {
    out.gauge("haligate_live_calls", "Emergency calls in progress.").add({}, calls.size());
    out.gauge("haligate_waiting_bids", "Queries that are waiting for a fix.").add({}, calls.waiting_bids());
    out.gauge("haligate_store_lag_seconds", "How long the oldest unstored report has waited.")
        .add({}, calls.store_lag());
    out.gauge("haligate_node_present", "1 for each node that is in step with the shared store.");
    if (const calls::Cluster* cluster = calls.cluster()) {
        for (const calls::Cluster::Node& node : cluster->nodes()) {
            out.add({{"node", node.name}}, node.is_present);
        }
    }
}

void write_health(Exposition& out, const Status& status, const std::vector<Alarm>& alarms) {
    out.gauge("haligate_ready", "1 unless the gateway is starting, stuck or draining.")
        .add({}, status.is_ready());
    out.gauge("haligate_loop_delay_seconds", "How late the slowest event loop is.")
        .add({}, status.loop_delay());
    out.gauge("haligate_alarms", "Alarms that stand.").add({}, alarms.size());
    out.gauge("haligate_alarm", "1 for each alarm that stands.");
    for (const Alarm& alarm : alarms) {
        out.add({{"id", alarm.id}}, 1);
    }
    const ReloadStatus reloads = status.reloads();
    out.counter("haligate_reloads_total", "Reloads of the configuration.");
    out.add({{"result", "succeeded"}}, reloads.succeeded);
    out.add({{"result", "failed"}}, reloads.failed);
    out.gauge("haligate_keys_awaiting_restart", "Changed keys that only a restart can apply.")
        .add({}, reloads.restart_needed.size());
    out.gauge("haligate_certificate_expiry_timestamp_seconds", "When each of our certificates expires.");
    for (const auto& [file, expiry] : net::TlsContext::expiries()) {
        out.add({{"file", file}}, expiry.time_since_epoch());
    }
    out.counter("haligate_complaints_total",
                "Warnings and errors, such as a refused client, by their event in the log.");
    for (const auto& [event, count] : log::complaints()) {
        out.add({{"event", event}}, count);
    }
    out.counter("haligate_log_lines_dropped_total", "Log lines that nothing read.")
        .add({}, log::lines_dropped());
}

/// Under the names that Prometheus's own client libraries use.
void write_process(Exposition& out, Time started) {
    out.gauge("process_start_time_seconds", "When the gateway started.").add({}, started.time_since_epoch());
    out.counter("process_cpu_seconds_total", "Processor time, user and system.")
        .add({}, static_cast<double>(std::clock()) / CLOCKS_PER_SEC);
    const std::string pages = read_file("/proc/self/statm");
    out.gauge("process_resident_memory_bytes", "Resident memory.")
        .add({}, parse_integer(split(pages).at(1)).value_or(0) * sysconf(_SC_PAGESIZE));
    out.gauge("process_open_fds", "Open files and sockets.")
        .add({}, std::distance(std::filesystem::directory_iterator("/proc/self/fd"), {}));
    rlimit limit{};
    getrlimit(RLIMIT_NOFILE, &limit);
    out.gauge("process_max_fds", "The limit on open files and sockets.").add({}, limit.rlim_cur);
}

}  // namespace

std::string write_metrics(const Watched& gateway) {
    Exposition out;
    out.gauge("haligate_build_info", "1, with the program's version.").add({{"version", gateway.version}}, 1);
    write_health(out, gateway.status, gateway.alarms.active());
    write_calls(out, gateway.calls);
    write_traffic(out, gateway.status.traffic());
    write_peers(out, gateway.status.peers());
    gateway.status.write_measures(out);
    try {
        write_process(out, gateway.status.started());
    } catch (const std::exception& error) {
        // With no file descriptor left, the other figures are wanted all the more.
        log::debug("the process cannot be measured", {{"cause", error.what()}});
    }
    return out.finish();
}

}  // namespace haligate::manage
