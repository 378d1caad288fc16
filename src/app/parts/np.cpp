#include "app/parts/parts.hpp"

namespace haligate::app {

void add_np(Gateway& /*gateway*/) {}

}  // namespace haligate::app
