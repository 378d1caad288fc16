#pragma once

#include <functional>
#include <memory>

#include "calls/location_uris.hpp"
#include "psap/mlp/pusher.hpp"

namespace haligate::psap {

/// Answers eme_lir.
class MlpFace {
public:
    /// Takes the eme_lia. It is called once, at once or later, from any thread.
    using Reply = std::function<void(std::string)>;

    MlpFace(MlpContext context, const calls::LocationUris& uris, MlpPusher& pusher);

    /// `envelope` was read from the body of `http`, and holds an eme_lir.
    void ask(const mlp::Envelope& envelope, const net::HttpRequest& http, Reply reply);

private:
    struct Query;
    using QueryPtr = std::shared_ptr<Query>;

    /// Throws the mlp::Result that refuses the whole request.
    void accept(const mlp::Envelope& envelope, const net::HttpRequest& http, Query& query) const;
    /// Each of these leads to one call of settle() for the target with this index.
    void locate(const QueryPtr& query, std::size_t index);
    void ask_directory(const QueryPtr& query, std::size_t index, const std::string& number);
    void ask_call(const QueryPtr& query, std::size_t index);
    void settle(const QueryPtr& query, std::size_t index, mlp::Position position);

    calls::CallPtr find_call(const MlpClient& client, const Identities& keys) const;
    /// Also notes in the record what was lost.
    std::string render(Query& query) const;
    void finish(const QueryPtr& query);

    MlpContext context_;
    const calls::LocationUris& uris_;
    MlpPusher& pusher_;
    /// For the fixed-line directory.
    Workers workers_;
};

}  // namespace haligate::psap
