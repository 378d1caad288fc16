#include <algorithm>
#include <array>

#include "haligate/base/error.hpp"
#include "haligate/base/text.hpp"
#include "manage/console/parts.hpp"
#include "records/wording.hpp"

namespace haligate::manage::console {
namespace {

using records::Translator;

struct Format {
    std::string_view name;
    std::string_view title;
};

constexpr std::array<Format, 7> formats{{{"json", "JSON"},
                                         {"e2-text", "E2, as an ALI reads it"},
                                         {"e2", "E2, in hexadecimal"},
                                         {"mlp", "MLP 3.5"},
                                         {"etsi", "MLP, ETSI profile"},
                                         {"held", "HELD"},
                                         {"pidf", "PIDF-LO, as in SIP"}}};

/// Invented, with more inside the building than E2 has room for.
constexpr std::string_view example = R"({"msisdn": "+12025550123", "location": {
  "civic": {"country": "US", "A1": "IL", "A3": "Elmford", "PC": "60000", "HNO": "7", "RD": "Birch", "STS": "Avenue",
            "BLD": "Science Hall East", "FLR": "10", "ROOM": "1024", "LOC": "Teaching laboratory by the north stairs"},
  "method": "NEAD-DL2", "sources": ["A-GNSS"], "pressure": 98640,
  "geodetic": {"lat": 41.503, "lon": -88.247, "semi_major": 40, "semi_minor": 15, "orientation": 60, "confidence": 90}}})";

std::string example_in(const std::string& format, const Translator& translator) {
    Identities caller;
    Losses losses;
    const Location location = translator.read(example, caller, losses);
    return format == "json" ? std::string(example) : translator.write(caller, location, format, losses);
}

Html paste_form(const Visit& visit) {
    Html examples;
    for (const auto& [name, label] :
         Pairs{{"json", "JSON"}, {"pidf", "PIDF-LO"}, {"mlp", "MLP"}, {"e2", "E2"}}) {
        examples += html(" {}", link(url("/workbench", {{"example", name}}), label));
    }
    const Html field = text_area(
        visit.form, {"message", "Message",
                     "JSON, PIDF-LO, HELD, MLP or AML; or in hexadecimal, E2, Diameter, MAP or a GAD shape.",
                     6, html(R"( rows="8")")});
    return card(
        "", post_form(visit, "/workbench",
                      html(R"({}<div class="buttons">{}<p class="examples">Or try an example:{}</p></div>)",
                           field, button("Convert"), examples)));
}

Html in_format(const Format& format, const Identities& caller, const Location& location,
               const Translator& translator) {
    Losses losses;
    Html content;
    try {
        content = message_block("", translator.write(caller, location, format.name, losses));
    } catch (const BadInput& error) {
        content = notice(Tone::warning, sentence(error.what()));
    }
    return card(format.title, html("{}{}", content, loss_list(losses.describe())));
}

Html conversions(std::string_view message, const Translator& translator) {
    Identities caller;
    Losses losses;
    const Location location = translator.read(message, caller, losses);
    Html read = card("What it says", location_facts(location, translator.methods()));
    read += only_if(!losses.empty(), card("What could not be read", loss_list(losses.describe())));
    Html all =
        html(R"(<div class="columns summary"><div class="stack">{}</div>{}</div>)", read,
             location.geodetic ? card("Position, to scale",
                                      plot({{*location.geodetic,
                                             records::quality_of(location, translator.methods()), "", true}}))
                               : Html());
    all += section_heading("What each kind of PSAP would be shown",
                           "With the default settings, and the mappings in force.");
    all += side_by_side(records::would_show(caller, location, translator));
    Html cards;
    for (const Format& format : formats) {
        cards += in_format(format, caller, location, translator);
    }
    return html(R"({}{}<div class="formats">{}</div>)", all, section_heading("In every format"), cards);
}

}  // namespace

Reply workbench(Context& context, Visit& visit) {
    const Translator& translator = context.translator();
    Form& form = visit.form;
    if (!visit.is_post()) {
        const std::string format = form.text("example");
        form.set("message", format.empty() ? "" : example_in(format, translator));
    }
    const std::string message(form.exact("message"));
    const std::string octets = from_hex_dump(message).value_or("");
    const bool is_explained = records::is_binary(octets);
    Html result;
    try {
        result = visit.is_post() || !message.empty() ? conversions(message, translator) : Html();
    } catch (const BadInput& error) {
        if (is_explained) {
            result = notice(Tone::warning, sentence(error.what()));
        } else {
            form.fail("message", error.what());
        }
    }
    if (is_explained) {
        result += card("Field by field",
                       message_block(counted(octets.size(), "byte"), records::readable(octets, translator)));
    }
    return Page{.title = "Workbench",
                .lead =
                    "Paste any message, and see it in every other format with what each one loses. Nothing "
                    "is kept or sent.",
                .body = html("{}{}", paste_form(visit), result)};
}

}  // namespace haligate::manage::console
