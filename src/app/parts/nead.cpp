#include "app/parts/parts.hpp"

namespace haligate::app {

void add_nead(Gateway& /*gateway*/) {}

}  // namespace haligate::app
