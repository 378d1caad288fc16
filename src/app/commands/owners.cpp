#include "app/commands/commands.hpp"

namespace haligate::app {

Command owners_command() {
    return {.name = "owners"};
}

}  // namespace haligate::app
