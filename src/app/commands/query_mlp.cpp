#include "app/commands/commands.hpp"

namespace haligate::app {

Command query_mlp_command() {
    return {.name = "mlp"};
}

}  // namespace haligate::app
