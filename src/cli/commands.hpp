// The commands. Each is defined in the file of its name.
#pragma once

#include "cli/command.hpp"

namespace episweep::cli {

Command run_command();
Command simulate_command();
Command r0_command();
Command check_command();
Command compare_command();
Command equilibria_command();
Command fit_command();
Command optimize_command();
Command submit_command();
Command merge_command();
Command summary_command();
Command analyze_command();
Command export_command();
Command convert_command();
Command models_command();

/// In the order of `episweep --help`.
inline std::vector<Command> all_commands() {
  return {
      run_command(),     simulate_command(),   r0_command(),      check_command(),
      compare_command(), equilibria_command(), fit_command(),     optimize_command(),
      submit_command(),  merge_command(),      summary_command(), analyze_command(),
      export_command(),  convert_command(),    models_command(),
  };
}

}  // namespace episweep::cli
