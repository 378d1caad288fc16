#include "app/commands/commands.hpp"

namespace haligate::app {

Command import_points_command() {
    return {.name = "points"};
}

}  // namespace haligate::app
