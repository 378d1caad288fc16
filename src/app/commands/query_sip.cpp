#include "app/commands/commands.hpp"

namespace haligate::app {

Command query_sip_command() {
    return {.name = "sip"};
}

}  // namespace haligate::app
