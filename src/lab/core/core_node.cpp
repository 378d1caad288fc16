#include "lab/core/core_node.hpp"

#include <future>

namespace haligate::lab {

CoreNode::Receipt CoreNode::report(const lcs::Report& report) {
    const auto answered = std::make_shared<std::promise<Receipt>>();
    send(report, [answered](Receipt receipt) { answered->set_value(receipt); });
    return answered->get_future().get();
}

void CoreNode::answer_with(Script script) {
    const std::scoped_lock lock(mutex_);
    script_ = std::move(script);
}

void CoreNode::answer_with(Reply reply) {
    answer_with([reply = std::move(reply)](const Identities&) { return reply; });
}

std::size_t CoreNode::requests() const {
    const std::scoped_lock lock(mutex_);
    return requests_;
}

void CoreNode::consult(const Identities& caller, std::function<void(const lcs::Answer&)> give) {
    std::unique_lock lock(mutex_);
    const Script script = script_;
    const std::size_t number = ++requests_;
    lock.unlock();

    Reply reply = script ? script(caller) : Reply{{.failure = lcs::Failure::positioning_failed}};
    if (!reply.is_silent) {
        delayed_[number] = loops_.first().after(
            reply.delay, [this, number, give = std::move(give), answer = std::move(reply.answer)] {
                give(answer);
                delayed_.erase(number);
            });
    }
}

}  // namespace haligate::lab
