#include "app/commands/commands.hpp"

namespace haligate::app {

Command import_lines_command() {
    return {.name = "lines"};
}

}  // namespace haligate::app
