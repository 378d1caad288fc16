#include "manage/console/context.hpp"

#include "haligate/base/text.hpp"
#include "support/log.hpp"

namespace haligate::manage::console {

Html Context::with_archive(const std::function<void(records::Archive&)>& read) const {
    if (!open_archive) {
        return notice(Tone::warning,
                      html("<strong>No records are kept</strong>, so only live calls can be shown, without "
                           "their messages. Set <code>records.enabled</code> to keep them."));
    }
    try {
        read(*open_archive());
        return {};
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
    log::info("a location was viewed", {{"call", call_id}, {"user", view.by.id}, {"peer", view.by.address}});
    const Html fault = with_archive([&](records::Archive& archive) { archive.add_views({view}); });
    if (fault.empty() || !open_archive) {
        const std::scoped_lock lock(mutex_);
        if (views_.size() >= most_remembered) {
            views_.clear();  // what is forgotten is merely recorded again
        }
        views_[key] = view.time;
    }
}

}  // namespace haligate::manage::console
