#include "kit/test_calls.hpp"

#include <stdexcept>

#include "haligate/codec/location_json.hpp"

namespace haligate::kit {

Location location_from(std::string_view json_text) {
    Losses losses;
    Location location = json::read_location(json::parse(json_text), losses);
    if (!losses.empty()) {
        throw std::invalid_argument(losses.describe().front());
    }
    return location;
}

std::vector<calls::CallPtr> MemoryStore::load() {
    std::vector<calls::CallPtr> all;
    all.reserve(stored.size());
    for (const auto& [id, call] : stored) {
        all.push_back(call);
    }
    return all;
}

void MemoryStore::save(calls::CallPtr call, Done done) {
    stored[call->id] = call;
    acknowledge(std::move(done));
}

void MemoryStore::erase(const std::string& id, Done done) {
    stored.erase(id);
    acknowledge(std::move(done));
}

void MemoryStore::acknowledge(Done done) {
    if (done) {
        scheduler_.post([done = std::move(done), durable = works] { done(durable); });
    }
}

calls::CallPtr TestCalls::open(Identities identities, std::string_view location_json) {
    calls::CallPtr opened;
    calls.open({std::move(identities), location_from(location_json)},
               [&](const calls::Receipt& receipt) { opened = receipt.call; });
    clock.advance();
    return opened;
}

calls::CallPtr TestCalls::add_location(const calls::CallPtr& call, std::string_view location_json) {
    calls.update(call->id, {.location = location_from(location_json)}, {});
    clock.advance();
    return calls.find_by_id(call->id);
}

}  // namespace haligate::kit
