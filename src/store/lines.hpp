#pragma once

#include <functional>
#include <memory>
#include <mutex>
#include <span>
#include <string>

#include "calls/fixed_lines.hpp"
#include "store/home.hpp"
#include "support/alarms.hpp"

namespace haligate::store {

/// Reads the fixed lines, and sees each import as it commits. The store is opened when it is first needed, so
/// a missing or damaged one keeps no gateway from starting.
class Lines final : public calls::FixedLines {
public:
    Lines(Home home, std::string country_code, Alarms& alarms);

    std::optional<calls::FixedLine> find(const std::string& number) override;

private:
    std::optional<calls::FixedLine> read(const std::string& number);

    Home home_;
    std::string country_code_;
    Alarms& alarms_;
    std::mutex mutex_;
    std::optional<Database> database_;
};

/// Adds the lines in one transaction, each in place of any that has its number.
void save_lines(const Home& home, std::span<const calls::FixedLine> lines, std::string_view owner);
/// In one transaction.
void remove_lines(const Home& home, std::span<const std::string> numbers);
/// Calls `visit` with each stored line's number and owner.
void for_each_line(const Home& home,
                   const std::function<void(std::string_view number, std::string_view owner)>& visit);

}  // namespace haligate::store
