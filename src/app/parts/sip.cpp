#include "app/parts/parts.hpp"

namespace haligate::app {

void add_sip(Gateway& /*gateway*/) {}

}  // namespace haligate::app
