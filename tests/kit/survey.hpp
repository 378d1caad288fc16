#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "nead/selection/selection.hpp"

namespace haligate::kit {

/// Real scans with their ground truth, and the transmitters as a NEAD would hold them. Needs the corpus.
struct Survey {
    struct Call {
        Location location;
        LatLon position;
        std::string house_number;
        int floor = 0;
    };

    /// Counts of calls. A claim is a DL1 or DL2, and is right with the right address within one floor.
    struct Score {
        double calls = 0;
        double right_building = 0;
        double claims = 0;
        double right = 0;
        double exact_floor = 0;

        void add(const Call& truth, const CivicAddress& given, bool is_claim);
    };

    /// `set` is a folder of the corpus's data, such as "wifi-uji".
    explicit Survey(const std::string& set, std::string_view scans = "scans.csv");

    /// A random share of the points, in order of MAC. The same seed gives the same draw everywhere.
    std::vector<nead::Candidate> draw(double share, unsigned seed) const;
    /// Those of a draw that the call heard.
    static std::vector<nead::Candidate> heard_in(const Call& call, const std::vector<nead::Candidate>& drawn);
    /// Over `draws` draws, with seeds from 1.
    Score score(double share, unsigned draws, const nead::SelectionRules& rules) const;

    std::vector<Call> calls;
    std::vector<nead::Candidate> points;
};

}  // namespace haligate::kit
