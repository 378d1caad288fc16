#include "app/parts/parts.hpp"

namespace haligate::app {

void add_e2(Gateway& /*gateway*/) {}

}  // namespace haligate::app
