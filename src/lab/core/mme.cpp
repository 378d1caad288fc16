#include "lab/core/mme.hpp"

#include <future>
#include <utility>

#include "haligate/codec/slg.hpp"
#include "net/http/fetch.hpp"

namespace haligate::lab {

Mme::Mme(const Options& options)
    : gmlc_(options.gmlc),
      node_({options.own, slg::application, {{.client = {.id = "gmlc"}, .dial = options.link}}},
            {[this](net::DiameterArrival request, net::DiameterReply reply) {
                 serve(std::move(request), std::move(reply));
             },
             [this](std::string_view fault) {
                 if (const auto tell = std::exchange(on_first_outcome_, nullptr)) {
                     tell(fault);
                 }
             }},
            alarms_) {
    const auto outcome = std::make_shared<std::promise<std::string>>();
    on_first_outcome_ = [outcome](std::string_view fault) { outcome->set_value(std::string(fault)); };
    loops().start();
    node_.dial(loops().first());
    if (const std::string fault = outcome->get_future().get(); !fault.empty()) {
        loops().stop();
        throw net::Unreachable("no Diameter session with " + options.link.endpoint.text() + ": " + fault);
    }
}

Mme::~Mme() {
    loops().stop();
    node_.take_leave();
}

void Mme::send(const lcs::Report& report, std::function<void(Receipt)> done) {
    Losses losses;
    node_.request(slg::write_report(report, node_.settings().own, gmlc_, losses), "", patience,
                  [done = std::move(done)](const net::DiameterOutcome& outcome) {
                      const diameter::Result result =
                          outcome.answer ? result_of(outcome.answer->message) : diameter::Result();
                      done({result == diameter::result::success, static_cast<int>(result.code)});
                  });
}

void Mme::serve(net::DiameterArrival request, net::DiameterReply reply) {
    const diameter::Origin& own = node_.settings().own;
    if (request.message.command != slg::provide_location) {
        reply(answer_to(request.message, own, diameter::result::command_unsupported));
        return;
    }
    Losses losses;
    const Identities caller = slg::read_caller(request.message, losses);
    consult(caller, [&own, message = std::move(request.message),
                     reply = std::move(reply)](const lcs::Answer& answer) {
        Losses unwritten;
        reply(slg::write_answer(answer, message, own, unwritten));
    });
}

}  // namespace haligate::lab
