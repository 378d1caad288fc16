// Reads PIDF-LO from standard input, and prints what an ALI would be sent for it on E2.

#include <iostream>
#include <iterator>

#include <haligate/base/error.hpp>
#include <haligate/codec/pidf.hpp>
#include <haligate/mapping/e2.hpp>

int main() {
    using namespace haligate;
    try {
        const std::string document(std::istreambuf_iterator<char>(std::cin), {});
        Losses losses;
        const Location location = pidf::read(xml::parse(document), losses).location;

        const mapping::E2Rules rules;
        std::cout << "Position Source " << rules.position_source(location, {}, losses) << '\n';
        for (const auto& [name, value] : rules.describe(location, {}, losses)) {
            std::cout << name << ' ' << value << '\n';
        }
        for (const std::string& loss : losses.describe()) {
            std::cerr << loss << '\n';
        }
        return 0;
    } catch (const BadInput& error) {
        std::cerr << error.what() << '\n';
        return 1;
    }
}
