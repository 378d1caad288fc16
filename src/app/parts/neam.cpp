#include "app/parts/parts.hpp"

namespace haligate::app {

void add_neam(Gateway& /*gateway*/) {}

}  // namespace haligate::app
