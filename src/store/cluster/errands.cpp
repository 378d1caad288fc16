#include "store/cluster/errands.hpp"

#include <algorithm>
#include <utility>

namespace haligate::store {

Errands::Errands(std::string self, Task wake) : self_(std::move(self)), wake_(std::move(wake)) {}

void Errands::answer(std::string topic, calls::Cluster::Handler handler) {
    handlers_.emplace(std::move(topic), std::move(handler));
}

void Errands::ask(std::vector<std::string> nodes, const std::string& topic, const std::string& question,
                  Duration limit, calls::Cluster::Reply done) {
    put({std::move(nodes), topic + ' ' + question, Clock::now() + limit, std::move(done)});
}

void Errands::put(Question question) {
    if (question.nodes.empty() || question.text.size() > NodeMessage::longest_text ||
        Clock::now() >= question.deadline) {
        run_guarded([&] { question.done(""); });
        return;
    }
    NodeMessage message{std::string(NodeMessage::ask), self_, question.nodes.back(), 0, question.text};
    {
        const std::scoped_lock lock(mutex_);
        message.number = ++last_number_;
        waiting_.emplace(message.number, std::move(question));
    }
    send(std::move(message));
}

void Errands::send(NodeMessage message) {
    {
        const std::scoped_lock lock(mutex_);
        outgoing_.push_back(std::move(message));
    }
    wake_();
}

void Errands::serve(const NodeMessage& question) {
    const auto reply = [this, to = question.from, number = question.number](std::string text) {
        send({std::string(NodeMessage::reply), self_, to, number, std::move(text)});
    };
    const std::size_t space = question.text.find(' ');
    if (const auto handler = handlers_.find(question.text.substr(0, space)); handler != handlers_.end()) {
        run_guarded([&] { handler->second(question.text.substr(space + 1), reply); });
    } else {
        reply("");
    }
}

void Errands::hear(const NodeMessage& message) {
    if (message.kind == NodeMessage::joined) {
        decline([&](const Question& question) { return question.nodes.back() == message.from; });
    } else if (message.to == self_ && message.kind == NodeMessage::ask) {
        serve(message);
    } else if (message.to == self_ && message.kind == NodeMessage::reply) {
        std::unique_lock lock(mutex_);
        if (auto entry = waiting_.extract(message.number)) {
            lock.unlock();
            settle(std::move(entry.mapped()), message.text);
        }
    }
}

void Errands::settle(Question question, const std::string& reply) {
    if (reply.empty()) {
        question.nodes.pop_back();
        put(std::move(question));
    } else {
        run_guarded([&] { question.done(reply); });
    }
}

void Errands::decline(const std::function<bool(const Question&)>& is_meant) {
    std::vector<Question> declined;
    {
        const std::scoped_lock lock(mutex_);
        for (auto entry = waiting_.begin(); entry != waiting_.end();) {
            if (is_meant(entry->second)) {
                declined.push_back(std::move(entry->second));
                entry = waiting_.erase(entry);
            } else {
                ++entry;
            }
        }
    }
    for (Question& question : declined) {
        settle(std::move(question), "");
    }
}

void Errands::chase(const std::vector<std::string>& present) {
    decline([&, now = Clock::now()](const Question& question) {
        return now >= question.deadline || std::ranges::count(present, question.nodes.back()) == 0;
    });
}

bool Errands::has_outgoing() const {
    const std::scoped_lock lock(mutex_);
    return !outgoing_.empty();
}

std::vector<NodeMessage> Errands::take_outgoing() {
    const std::scoped_lock lock(mutex_);
    std::vector<NodeMessage> messages = std::exchange(outgoing_, {});
    // Nobody would act on the answer to a question that has been given up.
    std::erase_if(messages, [&](const NodeMessage& message) {
        return message.kind == NodeMessage::ask && !waiting_.contains(message.number);
    });
    return messages;
}

}  // namespace haligate::store
