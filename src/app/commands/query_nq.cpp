#include "app/commands/commands.hpp"

namespace haligate::app {

Command query_nq_command() {
    return {.name = "nq"};
}

}  // namespace haligate::app
