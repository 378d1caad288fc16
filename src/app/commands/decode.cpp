#include "app/commands/commands.hpp"

namespace haligate::app {

Command decode_command() {
    return {.name = "decode"};
}

}  // namespace haligate::app
