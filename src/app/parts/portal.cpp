#include "app/parts/parts.hpp"

namespace haligate::app {

void add_portal(Gateway& /*gateway*/) {}

}  // namespace haligate::app
