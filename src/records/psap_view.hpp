#pragma once

#include <array>
#include <string>
#include <vector>

#include "haligate/codec/mlp.hpp"
#include "records/history.hpp"
#include "records/translator.hpp"

namespace haligate::records {

/// What one kind of PSAP is shown, in its protocol's own terms. A topic that it does not get is empty.
struct PsapView {
    std::string title;
    std::string rating;
    std::string street;
    std::string town;
    std::string inside;
    std::string position;
    std::string uncertainty;
    std::string height;
    std::string pressure;
};

inline constexpr std::array<std::pair<std::string_view, std::string PsapView::*>, 8> psap_topics{
    {{"Rating", &PsapView::rating},
     {"Street", &PsapView::street},
     {"Town", &PsapView::town},
     {"Inside", &PsapView::inside},
     {"Position", &PsapView::position},
     {"Within", &PsapView::uncertainty},
     {"Height", &PsapView::height},
     {"Pressure", &PsapView::pressure}}};

PsapView view_of(std::string title, const Location& location);
PsapView view_of(std::string title, const e2::Response& response, const e2::Dialect& dialect);
PsapView view_of(std::string title, const mlp::Position& position);

/// One message to a PSAP, read back as that PSAP would read it.
struct Showing {
    PsapView view;
    /// Null if nothing was sent, and this is what would be.
    const Entry* sent = nullptr;
    std::vector<std::string> losses;
    /// Why it shows no location, if it does not.
    std::string fault;
    /// The call's address or position has changed since this was sent.
    bool is_outdated = false;
};

/// What each kind of PSAP would be sent, with the default settings.
std::vector<Showing> would_show(const Identities& caller, const Location& location,
                                const Translator& translator);

/// The last location that each client was really sent, and `latest` for each kind of PSAP that was sent
/// nothing. They refer to the history.
std::vector<Showing> shown_in(const History& history, const calls::FixPtr& latest,
                              const Translator& translator);

}  // namespace haligate::records
