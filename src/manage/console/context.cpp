#include "manage/console/context.hpp"

#include "haligate/base/text.hpp"
#include "support/log.hpp"

namespace haligate::manage::console {
namespace {

struct UnrecordedViewing : std::runtime_error {
    using std::runtime_error::runtime_error;
};

}  // namespace

Html Context::with_archive(const std::function<void(records::Archive&)>& read) const {
    if (!open_archive) {
        return notice(Tone::warning,
                      html("<strong>No records are kept</strong>, so only live calls can be shown, without "
                           "their messages. Set <code>records.enabled</code> to keep them."));
    }
    try {
        read(*open_archive());
        return {};
    } catch (const UnrecordedViewing& error) {
        return notice(Tone::danger,
                      html("<strong>No location is shown</strong>, because the viewing cannot be recorded. "
                           "<small>{}</small>",
                           error.what()));
    } catch (const std::runtime_error& error) {
        return notice(Tone::danger,
                      html("<strong>The records cannot be read</strong>, so only live calls can be shown, "
                           "without their messages. <small>{}</small>",
                           error.what()));
    }
}

void Context::note_view(const Visit& visit, const std::string& call_id) {
    constexpr Duration one_viewing = std::chrono::minutes(15);
    constexpr std::size_t most_remembered = 10'000;
    const records::View view{
        call_id, calls.now(), {"console", visit.user.name, visit.request.peer->endpoint.host}};
    const std::string key = join({call_id, view.by.address, view.by.id}, "\n");
    const auto is_recent = [&](Time time) { return std::chrono::abs(view.time - time) < one_viewing; };
    {
        const std::scoped_lock lock(mutex_);
        if (const auto found = views_.find(key); found != views_.end() && is_recent(found->second)) {
            return;
        }
    }
    try {
        if (open_archive) {
            open_archive()->add_views({view});
        }
    } catch (const std::runtime_error& error) {
        if (!calls.find_by_id(call_id)) {
            throw UnrecordedViewing(error.what());
        }
        log::warning(
            "a live call was viewed, but the viewing cannot be recorded",
            {{"call", call_id}, {"user", view.by.id}, {"peer", view.by.address}, {"cause", error.what()}});
        return;
    }
    log::info("a location was viewed", {{"call", call_id}, {"user", view.by.id}, {"peer", view.by.address}});
    const std::scoped_lock lock(mutex_);
    if (views_.size() >= most_remembered) {
        views_.clear();  // what is forgotten is merely recorded again
    }
    views_[key] = view.time;
}

}  // namespace haligate::manage::console
