#pragma once

#include "app/command.hpp"

/// Each command is defined in the file of its name.
namespace haligate::app {

Command init_command();
Command serve_command();
Command check_command();
Command demo_command();
Command convert_command();
Command decode_command();
Command testbed_command();
Command route_command();
Command lab_command();
Command calls_command();
Command report_command();

Command query_e2_command();
Command query_mlp_command();
Command query_held_command();
Command query_sip_command();
Command query_nq_command();

Command import_addresses_command();
Command import_points_command();
Command import_lines_command();
Command import_boundaries_command();
Command import_cells_command();

Command users_command();
Command owners_command();

Command backup_command();
Command restore_command();
Command nodes_command();

}  // namespace haligate::app
