// The commands. Each is defined in the file of its name.
#pragma once

#include "cli/command.hpp"

namespace episweep::cli {

Command models_command();

/// In the order of `episweep --help`.
inline std::vector<Command> all_commands() {
  return {
      models_command(),
  };
}

}  // namespace episweep::cli
