#include "app/parts/parts.hpp"

namespace haligate::app {

void add_mlp(Gateway& /*gateway*/) {}

}  // namespace haligate::app
