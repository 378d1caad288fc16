#include "app/open_decider.hpp"

#include <utility>

#include "address/point_validator.hpp"
#include "network/lost/lost_mapper.hpp"
#include "store/addresses.hpp"
#include "support/workers.hpp"

namespace haligate::app {
namespace {

/// Finds addresses among the imported address points, off the loop.
class PointGeocoder {
public:
    using Done = std::function<void(std::optional<Geocode>)>;

    PointGeocoder(store::Home home, mapping::Files files, Scheduler& loop)
        : home_(std::move(home)), files_(std::move(files)), loop_(loop) {}

    void find(const CivicAddress& civic, Done done) {
        const auto search = std::make_shared<Search>(Search{std::move(done)});
        search->limit = loop_.after(time_limit, [search] { search->end({}); });
        const bool is_taken = worker_.submit([this, civic, search] {
            // Made on first use, so that a gateway starts without reading the address tables.
            if (!points_) {
                points_ = address::make_point_validator(store::open_address_reader(home_), files_);
            }
            loop_.post([search, geocode = points_->validate({civic}).geocode] { search->end(geocode); });
        });
        if (!is_taken) {
            search->end({});
        }
    }

private:
    static constexpr Duration time_limit = std::chrono::seconds(1);

    struct Search {
        Done done;
        Timer limit;

        void end(std::optional<Geocode> geocode) {
            limit.cancel();
            if (done) {
                std::exchange(done, {})(geocode);
            }
        }
    };

    store::Home home_;
    mapping::Files files_;
    Scheduler& loop_;
    std::unique_ptr<address::Validator> points_;
    Workers worker_{1, 1000};
};

std::unique_ptr<routing::Mapper> open_mapper(const settings::Table& section, net::EventLoop& loop,
                                             Alarms& alarms) {
    if (!section.has("lost")) {
        return nullptr;
    }
    const settings::Table table = section.table("lost");
    network::LostSettings settings = network::LostSettings::read(table);
    // A caller is waiting, which is not so for validation.
    settings.fetch.timeout = table.duration("timeout", std::chrono::seconds(1));
    return std::make_unique<network::LostMapper>(std::move(settings), loop, alarms);
}

struct Parts {
    Parts(const settings::Table& section, const store::Home& home, const mapping::Files& files,
          net::EventLoop& loop, Alarms& alarms)
        : mapper(open_mapper(section, loop, alarms)),
          geocoder(home, files, loop),
          decider(routing::Settings::read(section), loop, mapper.get(),
                  std::bind_front(&PointGeocoder::find, &geocoder)) {}

    std::unique_ptr<routing::Mapper> mapper;
    PointGeocoder geocoder;
    routing::Decider decider;
};

}  // namespace

std::shared_ptr<routing::Decider> open_decider(const settings::Table& section, const store::Home& home,
                                               const mapping::Files& files, net::EventLoop& loop,
                                               Alarms& alarms) {
    const auto parts = std::make_shared<Parts>(section, home, files, loop, alarms);
    return {parts, &parts->decider};
}

}  // namespace haligate::app
