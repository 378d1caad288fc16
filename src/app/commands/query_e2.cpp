#include "app/commands/commands.hpp"

namespace haligate::app {

Command query_e2_command() {
    return {.name = "e2"};
}

}  // namespace haligate::app
