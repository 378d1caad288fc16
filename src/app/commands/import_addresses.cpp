#include "app/commands/commands.hpp"

namespace haligate::app {

Command import_addresses_command() {
    return {.name = "addresses"};
}

}  // namespace haligate::app
