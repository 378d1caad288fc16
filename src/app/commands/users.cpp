#include "app/commands/commands.hpp"

namespace haligate::app {

Command users_command() {
    return {.name = "users"};
}

}  // namespace haligate::app
