#include "lab/scenario/bench.hpp"

#include <utility>

#include <fmt/core.h>

#include "haligate/base/text.hpp"
#include "haligate/codec/location_json.hpp"
#include "lab/core/mme.hpp"
#include "net/http/server.hpp"
#include "support/clock.hpp"
#include "support/crypto.hpp"

namespace haligate::lab {
namespace {

/// 555-0100 to 555-0199 are reserved for fiction, in each of the area codes from 200 to 899.
constexpr std::int64_t fictional_numbers = 70'000;
constexpr std::size_t most_overheard = 200;

std::unique_ptr<CoreNode> connect_mme(const Target& target) {
    const Face& face = target.face("slg");
    return std::make_unique<Mme>(Mme::Options{
        {net::Endpoint::parse(face.address),
         face.uses_tls ? net::TlsContext::client(face.transport.tls) : nullptr, face.transport.timeout},
        {face.id, target.mme_realm},
        {target.gmlc_identity, target.gmlc_realm}});
}

}  // namespace

Mac random_mac() {
    return parse_mac("02" + to_hex(random_bytes(5))).value();
}

std::string laid_out(std::string_view body) {
    try {
        if (trim(body).starts_with('{')) {
            return json::write_indented(json::parse(body));
        }
        // Another's own layout is evidence, and stays.
        if (trim(body).find('\n') == std::string_view::npos && !xml::parse(body).name.empty()) {
            return xml::indent(body);
        }
        return std::string(body);
    } catch (const BadInput&) {
        return std::string(body);
    }
}

// A random start keeps runs that share a target apart.
Bench::Bench(Target target, std::unique_ptr<Amf> amf)
    : target_(std::move(target)),
      first_fictional_(static_cast<std::int64_t>(random_mac().bits % fictional_numbers)),
      amf_(std::move(amf)) {}

Bench::~Bench() {
    els_loops_.stop();
}

Identities Bench::new_caller() {
    const std::int64_t count = callers_++;
    const std::int64_t drawn = (first_fictional_ + count) % fictional_numbers;
    const auto number = [&](const std::string& first, std::string_view country, std::string_view exchange) {
        return first.empty()
                   ? fmt::format("{}{}{}01{:02}", country, 200 + (drawn / 100), exchange, drawn % 100)
                   : std::to_string(parse_integer(first).value() + count);
    };
    return {.msisdn = "+" + number(target_.first_msisdn, "1", "555"),
            .imsi = fmt::format("00101{:010}", drawn),
            .esrk = number(target_.first_esrk, "", "511")};
}

CoreNode& Bench::core(Feed feed) {
    if (feed == Feed::slg) {
        if (!mme_) {
            mme_ = connect_mme(target_);
            mme_->answer_with(
                [this](const Identities& who) { return reply_to(who, "SLg Provide-Location"); });
        }
        return *mme_;
    }
    if (!is_amf_ready_) {
        const Face& face = target_.face("namf");
        if (!amf_) {
            amf_ = std::make_unique<Amf>(
                Amf::Options{target_.amf.value_or(net::ListenSettings()), face.transport.tls});
        }
        amf_->notify(net::Url::parse(face.address));
        amf_->answer_with([this](const Identities& who) { return reply_to(who, "Namf provide-pos-info"); });
        is_amf_ready_ = true;
    }
    return *amf_;
}

void Bench::set_reply(const Identities& caller, const CoreNode::Reply& reply) {
    const std::scoped_lock lock(mutex_);
    replies_[caller.imsi] = reply;
    replies_[national_number(caller.msisdn)] = reply;
}

CoreNode::Reply Bench::reply_to(const Identities& caller, std::string_view question) {
    const std::scoped_lock lock(mutex_);
    const auto found = replies_.find(caller.imsi.empty() ? national_number(caller.msisdn) : caller.imsi);
    CoreNode::Reply reply = found != replies_.end()
                                ? found->second
                                : CoreNode::Reply{{.failure = lcs::Failure::unknown_subscriber}};
    overhear({false, fmt::format("{}, decoded", question), json::write(json::to_json(caller))});
    if (!reply.is_silent) {
        overhear({true, fmt::format("{} answer, decoded", question),
                  reply.answer.failure == lcs::Failure::none
                      ? json::write_indented(json::to_json(reply.answer.estimate.location))
                      : "A failure"});
    }
    return reply;
}

std::string Bench::els_url() {
    if (!target_.els) {
        throw Lacking("the target has no [els], which says where it can reach ours");
    }
    if (!els_) {
        els_ = std::make_unique<net::Listener>(
            els_loops_, *target_.els,
            net::serve_http({[this](const net::HttpRequest& request, const net::Respond& respond) {
                serve_els(request, respond);
            }}),
            net::http_protocols());
        els_loops_.start();
    }
    return net::Url{target_.els->tls.has_value(), els_->endpoint()}.origin();
}

void Bench::set_els_answer(std::optional<nq::Answer> answer) {
    const std::scoped_lock lock(mutex_);
    els_answer_ = std::move(answer);
    els_log_ = {};
}

Bench::ElsLog Bench::els_log() {
    const std::scoped_lock lock(mutex_);
    return els_log_;
}

void Bench::serve_els(const net::HttpRequest& request, const net::Respond& respond) {
    const std::scoped_lock lock(mutex_);
    els_log_ = {els_log_.count + 1, request.target};
    overhear({false, "Na request", request.method + " " + request.target});
    if (els_answer_) {
        std::string body = nq::write_answer(*els_answer_, present_time());
        overhear({true, "Na answer", laid_out(body)});
        respond({200, std::string(held::media_type), std::move(body)});
    }
}

void Bench::overhear(Message message) {
    if (overheard_.size() < most_overheard) {
        overheard_.push_back(std::move(message));
    }
}

Transcript Bench::take_overheard() {
    const std::scoped_lock lock(mutex_);
    return std::exchange(overheard_, {});
}

}  // namespace haligate::lab
