#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <typeindex>
#include <vector>

#include "app/data_folder.hpp"
#include "app/reloader.hpp"
#include "calls/calls.hpp"
#include "calls/location_uris.hpp"
#include "haligate/codec/json.hpp"
#include "manage/admin/status.hpp"
#include "net/event_loop.hpp"
#include "net/http/server.hpp"
#include "store/home.hpp"
#include "support/alarms.hpp"

namespace haligate::app {

struct GatewayOptions {
    /// With `lab`, the file is laid over the lab profile.
    std::string config_file;
    std::string data_folder;
    /// A PostgreSQL URL, in place of the configuration's.
    std::string store;
    bool lab = false;
    bool any_ports = false;
    /// For `check`: all is built and bound, but on free ports and in a temporary folder.
    bool is_trial = false;
};

/// What the parts of a running gateway share. Each part (app/parts/) reads its own section of the
/// configuration, binds its listeners and hands what it made to keep(). Nothing runs before start().
class Gateway {
public:
    /// Throws BadInput for a configuration or a data folder that cannot be used.
    explicit Gateway(GatewayOptions options);
    ~Gateway();

    /// Fails on a key that no part has read, and unless this is a trial, sets everything running.
    void start();
    /// Reads the configuration, mappings and certificates again, and puts in force all of them or, with an
    /// alarm, none. `add_parts` builds the trial gateway that checks them first.
    void reload(void (*add_parts)(Gateway&));

    /// The ready line: each listener's address, by name.
    const json::Value& addresses() const { return addresses_; }

    /// As it was at the start.
    const settings::Table& config() const { return config_; }
    bool is_lab() const { return options_.lab; }
    const std::string& data_folder() const { return data_.path(); }
    const store::Home& home() const { return home_; }
    /// These two give what is in force now. A part that is reloaded takes them from its Configuration.
    const mapping::Files& mapping_files() const { return reloader_.files(); }
    const mapping::Methods& methods() const { return *reloader_.methods(); }
    manage::Status& status() { return status_; }
    Alarms& alarms() { return alarms_; }
    net::Loops& loops() { return loops_; }
    calls::Calls& calls() { return calls_; }
    calls::LocationUris& uris() { return uris_; }

    /// The listener settings of section `name`, with --any-ports applied.
    net::ListenSettings listen_settings(std::string_view name, net::ListenSettings defaults);
    /// The same for a section's second listener, whose endpoint came from `key` and is announced as `name`.
    void claim_port(std::string_view name, const settings::Table& section, std::string_view key,
                    net::ListenSettings& settings);
    /// Binds and keeps a listener. A failure blames the section's `listen` key.
    net::Endpoint listen(std::string_view name, const net::ListenSettings& settings,
                         net::HandlerFactory factory, const std::vector<std::string>& protocols = {});
    /// Puts a bound listener in the ready line, as a URL if there is a scheme.
    void announce(std::string_view name, const net::Endpoint& bound, std::string_view scheme = "");
    /// All three of those, for an HTTP face.
    net::Url serve_http(std::string_view name, std::uint16_t default_port, net::HttpService service);
    /// What location URIs should name: the section's `public_address`, which a wildcard listener needs.
    net::Endpoint public_endpoint(std::string_view name, const net::Endpoint& bound) const;

    /// Keeps an object until the loops have stopped. Later ones are destroyed first.
    template <typename Part>
    Part& keep(const std::shared_ptr<Part>& part) {
        parts_.emplace_back(typeid(Part), part);
        return *part;
    }

    template <typename Part, typename... Arguments>
    Part& make(Arguments&&... arguments) {
        return keep(std::make_shared<Part>(std::forward<Arguments>(arguments)...));
    }

    /// What an earlier part kept as exactly this type, or null.
    template <typename Part>
    Part* find() const {
        for (const auto& [type, part] : parts_) {
            if (type == typeid(Part)) {
                return static_cast<Part*>(part.get());
            }
        }
        return nullptr;
    }

    /// See Reloader::add() and Reloader::needs_restart().
    void on_reload(std::string section, Reloader::Prepare prepare) {
        reloader_.add(std::move(section), std::move(prepare));
    }
    void needs_restart(const std::vector<std::string>& keys) { reloader_.needs_restart(keys); }

    /// Keeps what `read` makes of the Configuration, now and at each reload that changes `section`.
    template <typename Read, typename Value = std::invoke_result_t<Read, const Configuration&>>
    const Live<Value>& live(std::string section, Read read) {
        const auto make_version = [read](const Configuration& config) {
            return std::shared_ptr<Value>(new Value(read(config)));  // which need not be movable
        };
        auto& versions = make<Live<Value>>(make_version({config_, mapping_files(), methods()}));
        on_reload(std::move(section), [&versions, make_version](const Configuration& config) -> Task {
            return [&versions, next = make_version(config)] { versions.replace(next); };
        });
        return versions;
    }

    /// For starting threads and outgoing links, which a trial must not do.
    void on_start(Task task) { starters_.push_back(std::move(task)); }
    /// For stopping those threads. It runs before any part is destroyed, and only if start() ran.
    void on_stop(Task task) { stoppers_.push_back(std::move(task)); }

private:
    Task prepare_certificates(const settings::Table& config) const;

    GatewayOptions options_;
    settings::Table config_;
    Reloader reloader_;
    DataFolder data_;
    store::Home home_;
    Alarms alarms_;
    net::Loops loops_;
    manage::Status status_;
    calls::LocationUris uris_;
    std::unique_ptr<calls::CallStore> store_;
    calls::Calls calls_;

    json::Value addresses_ = json::Object{{"ready", true}};
    std::vector<std::pair<std::string, net::Endpoint>> configured_endpoints_;
    std::vector<std::pair<std::type_index, std::shared_ptr<void>>> parts_;
    std::vector<std::string> secure_listeners_;
    std::vector<Task> starters_;
    std::vector<Task> stoppers_;
    bool started_ = false;
};

}  // namespace haligate::app
