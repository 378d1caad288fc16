#pragma once

#include <cstdint>
#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace haligate {

// clang-format off
/// PIDF-LO's civic elements, in the order that its schema demands.
enum class CivicField : std::uint8_t {
    // RFC 5139
    country, A1, A2, A3, A4, A5, A6, PRM, PRD, RD, STS, POD, POM, RDSEC, RDBR, RDSUBBR, HNO, HNS, LMK, LOC,
    FLR, NAM, PC, BLD, UNIT, ROOM, SEAT, PLC, PCN, POBOX, ADDCODE,
    // RFC 6848
    PN, MP, STP, HNP,
    // NENA-STA-004.1
    STPS, LMKP,
    // NENA-STA-004.2
    SITE, SUBSITE, WING, UNIT_PRETYPE, UNIT_VALUE, SECTION, ROW, PCE, DT, HNC,
};
// clang-format on

std::string_view name_of(CivicField field);
/// By its PIDF-LO name, in any case.
std::optional<CivicField> civic_field(std::string_view name);

/// A street address down to the seat. Values are single lines of valid UTF-8, and never empty.
class CivicAddress {
public:
    struct Element {
        CivicField field;
        std::string value;
        bool operator==(const Element&) const = default;
    };

    CivicAddress() = default;
    CivicAddress(std::initializer_list<Element> elements);

    /// Empty if absent. For LMKP, the first part.
    std::string_view get(CivicField field) const;
    /// Every value of the field: only LMKP has several.
    std::vector<std::string> all(CivicField field) const;
    bool has(CivicField field) const { return !get(field).empty(); }

    /// Replaces the field. A blank value removes it.
    void set(CivicField field, std::string_view value);
    /// As set(), but a landmark part joins the parts already there.
    void add(CivicField field, std::string_view value);
    void erase(CivicField field);

    bool empty() const { return elements_.empty(); }
    /// In schema order.
    const std::vector<Element>& elements() const { return elements_; }

    bool operator==(const CivicAddress&) const = default;

private:
    std::vector<Element> elements_;
};

/// "194-03 1/2"
std::string house_number(const CivicAddress& address);
/// "Old North Avenue of the Americas"
std::string street_name(const CivicAddress& address);
/// A3, else A4, else PCN (ATIS-0700028 Table 8.3). An A3 of "Unincorporated" names no place.
std::string_view community(const CivicAddress& address);
/// The whole address on one line, for people to read.
std::string describe(const CivicAddress& address);

/// Moves the elements of NENA-STA-004.2 into the older ones that E2 and MLP know, so that a unit given as
/// UNIT_PRETYPE and UNIT_VALUE is not lost on the way to a legacy PSAP.
CivicAddress without_2024_elements(CivicAddress address);

}  // namespace haligate
