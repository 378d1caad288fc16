#include "app/gateway.hpp"

#include <algorithm>
#include <array>
#include <filesystem>

#include <fmt/core.h>
#include <sched.h>
#include <sys/resource.h>

#include "app/data_options.hpp"
#include "app/peer_lists.hpp"
#include "base/embedded.hpp"
#include "haligate/base/error.hpp"
#include "haligate/base/text.hpp"
#include "haligate/base/unicode.hpp"
#include "settings/blame.hpp"
#include "store/cluster/shared_calls.hpp"
#include "store/folder_watch.hpp"
#include "store/local_calls.hpp"
#include "store/recovery.hpp"
#include "support/log.hpp"

namespace haligate::embedded {
std::span<const EmbeddedFile> lab_profile();
}

namespace haligate::app {
namespace {

using settings::Table;

Table read_configuration(const GatewayOptions& options) {
    const std::string& file = options.config_file;
    Table own = Table::parse(file.empty() ? "" : read_file(file), file);
    if (!options.lab) {
        return own;
    }
    Table profile = Table::parse("", "lab profile");
    for (const EmbeddedFile& part : embedded::lab_profile()) {
        profile = profile.overlaid_with(Table::parse(part.text, fmt::format("lab profile {}", part.name)));
    }
    return profile.overlaid_with(own);
}

log::Level read_log_level(const Table& config) {
    return config.choice<log::Level>("log_level", {{"info", log::Level::info},
                                                   {"debug", log::Level::debug},
                                                   {"warning", log::Level::warning},
                                                   {"error", log::Level::error}});
}

/// Empty for a temporary one.
std::string choose_data_folder(const GatewayOptions& options, const Table& config) {
    const std::string configured = config.path("data");
    if (options.is_trial) {
        return "";
    }
    if (!options.data_folder.empty() || !configured.empty()) {
        return options.data_folder.empty() ? configured : options.data_folder;
    }
    return options.lab ? "" : "haligate-data";
}

/// A trial reads the URL, but leaves the database alone.
store::Home open_home(const std::string& folder, const GatewayOptions& options, const Table& config) {
    store::Home home = choose_home(folder, options.store, config);
    if (options.is_trial) {
        return store::Home(folder);
    }
    home.prepare_to_serve();
    store::recover_folder(home);
    return home;
}

std::unique_ptr<calls::CallStore> open_calls(const store::Home& home, Alarms& alarms) {
    if (home.is_shared()) {
        return store::open_shared_calls(home, alarms);
    }
    return store::open_local_calls(home.folder(), store::schemas::calls, alarms);
}

/// One for each core that this process may use.
std::size_t loop_count(const Table& config) {
    cpu_set_t cores;
    const int usable = sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores) : 1;
    return static_cast<std::size_t>(config.integer("threads", {1, 256}, std::min(usable, 8)));
}

bool is_wildcard(const std::string& host) {
    return host == "0.0.0.0" || host == "::";
}

/// Asked only of a face that is about to listen: one that a reload takes away is left to admit nobody.
void require_access_rule(std::string_view face, const Table& section) {
    constexpr std::array<std::string_view, 9> with_clients{"aml",  "e2", "held", "intake", "mlp",
                                                           "namf", "nq", "sip",  "slg"};
    if (std::ranges::count(with_clients, face) > 0 && section.tables("client").empty()) {
        section.fail("client", "this face has no access rule; add a client, or remove the face");
    }
}

/// Each waiting request may hold a connection, and the usual soft limit is 1,024.
void allow_all_file_descriptors() {
    rlimit limit{};
    if (getrlimit(RLIMIT_NOFILE, &limit) == 0) {
        limit.rlim_cur = limit.rlim_max;
        setrlimit(RLIMIT_NOFILE, &limit);
    }
}

}  // namespace

Gateway::Gateway(GatewayOptions options)
    : options_(std::move(options)),
      config_(read_configuration(options_)),
      reloader_(config_),
      data_(choose_data_folder(options_, config_)),
      home_(open_home(data_.path(), options_, config_)),
      loops_(loop_count(config_), (loop_count(config_) + 1) / 2),
      status_(alarms_, reloader_.methods()),
      store_(open_calls(home_, alarms_)),
      calls_(calls::Settings::read(config_.table("calls")), loops_.first(), *store_) {
    if (const log::Level level = read_log_level(config_); !options_.is_trial) {
        log::set_level(level);
    }
    on_reload("", [](const Configuration& config) -> Task {
        return [level = read_log_level(config.table)] { log::set_level(level); };
    });
    on_reload("", [this](const Configuration& config) { return prepare_certificates(config.table); });
    allow_all_file_descriptors();
    if (calls::Cluster* cluster = store_->cluster()) {
        calls_.use(*cluster);
    }
    on_stop([this] { store_->stop(); });
}

Gateway::~Gateway() {
    loops_.stop_call_path();
    for (; started_ && !stoppers_.empty(); stoppers_.pop_back()) {
        run_guarded(stoppers_.back());
    }
    // The store's last acknowledgements still reach into the faces.
    store_->flush();
    loops_.stop();
    while (!parts_.empty()) {
        parts_.pop_back();
    }
}

void Gateway::start() {
    config_.refuse_unread_keys();
    if (addresses_.members().size() == 1) {
        config_.fail("", "no face is configured, so there is nothing to serve");
    }
    if (options_.is_trial) {
        return;
    }
    to_ascii("é");  // ICU takes a while to load its rules, and no caller should wait for that
    list_peers(config_, {}, status_);
    for (std::size_t i = 0; i < loops_.size(); ++i) {
        status_.watch(loops_.at(i));
    }
    make<store::FolderWatch>(home_, alarms_);
    started_ = true;
    // Before anything is answered, for the other nodes have acknowledged calls since these were loaded.
    store_->start();
    loops_.start();
    for (const Task& starter : starters_) {
        starter();
    }
    status_.begin_serving();
    log::info("gateway started", {{"data", data_.path()}, {"live_calls", std::to_string(calls_.size())}});
}

void Gateway::reload(void (*add_parts)(Gateway&)) {
    const std::string alarm = "config.reload";
    manage::ReloadStatus reloads = status_.reloads();
    reloads.last = calls_.now();
    try {
        if (const std::string& file = options_.config_file; file == "-" || std::filesystem::is_fifo(file)) {
            throw BadInput("the configuration came from a pipe, which cannot be read again");
        }
        {
            // So a file that a reload takes will also start, although no part reads all of it now.
            GatewayOptions options = options_;
            options.is_trial = true;
            Gateway trial(std::move(options));
            add_parts(trial);
            trial.start();
        }
        const Table config = read_configuration(options_);
        reloads.restart_needed = reloader_.reload(config);
        list_peers(config, reloads.restart_needed, status_);
    } catch (const std::exception& error) {
        ++reloads.failed;
        reloads.fault = error.what();
        alarms_.raise(
            {alarm, error.what(), "All the settings from before the reload stay in force.",
             "Mend the file, test it with haligate check, and reload again. Do not restart until then."});
        log::error("reload refused", {{"cause", error.what()}});
        status_.note_reload(std::move(reloads));
        return;
    }
    ++reloads.succeeded;
    reloads.fault.clear();
    alarms_.clear(alarm);
    if (!reloads.restart_needed.empty()) {
        log::warning("restart needed to apply these keys", {{"keys", join(reloads.restart_needed, ",")}});
    }
    log::info("configuration reloaded");
    status_.note_reload(std::move(reloads));
}

Task Gateway::prepare_certificates(const Table& config) const {
    std::map<std::string, net::TlsSettings> listeners;
    const std::map<std::string, std::string> values = config.values();
    for (const std::string& name : secure_listeners_) {
        // Turning TLS off needs a restart, so that must not count as read.
        if (values.contains(name + ".tls.certificate")) {
            listeners[name] = net::TlsSettings::read(config.table(name).table("tls"), true);
            listeners[name].listener = name;
        }
    }
    return net::TlsContext::prepare_renewal(listeners);
}

net::ListenSettings Gateway::listen_settings(std::string_view name, net::ListenSettings defaults) {
    const Table section = config_.table(name);
    require_access_rule(name, section);
    net::ListenSettings settings = net::ListenSettings::read(section, std::move(defaults));
    claim_port(name, section, "listen", settings);
    if (settings.tls) {
        settings.tls->listener = secure_listeners_.emplace_back(name);
    }
    return settings;
}

void Gateway::claim_port(std::string_view name, const Table& section, std::string_view key,
                         net::ListenSettings& settings) {
    net::Endpoint& wanted = settings.endpoint;
    for (const auto& [other, taken] : configured_endpoints_) {
        const bool hosts_overlap =
            taken.host == wanted.host || is_wildcard(taken.host) || is_wildcard(wanted.host);
        if (!options_.any_ports && wanted.port != 0 && taken.port == wanted.port && hosts_overlap) {
            section.fail(key, fmt::format("{} listens on this port already", other));
        }
    }
    configured_endpoints_.emplace_back(name, wanted);
    if (options_.any_ports || options_.is_trial) {
        wanted.port = data_.last_port(name);
        settings.or_any_port = true;
    }
}

void Gateway::announce(std::string_view name, const net::Endpoint& bound, std::string_view scheme) {
    if (options_.any_ports) {
        data_.remember_port(name, bound.port);
    }
    addresses_.set(name, scheme.empty() ? bound.text() : fmt::format("{}://{}", scheme, bound.text()));
    status_.add_listener({std::string(name), addresses_[name].text()});
}

net::Endpoint Gateway::public_endpoint(std::string_view name, const net::Endpoint& bound) const {
    const Table section = config_.table(name);
    if (section.has("public_address")) {
        return net::read_endpoint(section, "public_address", bound.port);
    }
    if (is_wildcard(bound.host)) {
        section.fail("listen", "set public_address too, to say what host location URIs should name");
    }
    return bound;
}

net::Endpoint Gateway::listen(std::string_view name, const net::ListenSettings& settings,
                              net::HandlerFactory factory, const std::vector<std::string>& protocols) {
    return settings::blaming(config_.table(name), "listen", [&] {
        return make<net::Listener>(loops_, settings, std::move(factory), protocols).endpoint();
    });
}

net::Url Gateway::serve_http(std::string_view name, std::uint16_t default_port, net::HttpService service) {
    const net::ListenSettings settings =
        listen_settings(name, {.endpoint = {.port = default_port}, .is_apart = service.may_block});
    net::Url url{settings.tls.has_value(),
                 listen(name, settings, net::serve_http(std::move(service)), net::http_protocols())};
    announce(name, url.endpoint, url.is_secure ? "https" : "http");
    return url;
}

}  // namespace haligate::app
