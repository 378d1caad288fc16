#include "app/commands/commands.hpp"

namespace haligate::app {

Command demo_command() {
    return {.name = "demo"};
}

}  // namespace haligate::app
