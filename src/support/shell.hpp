// Commands for a POSIX shell.
#pragma once

#include <string>
#include <vector>

namespace episweep::inline support {

/// The word as a shell must be given it, in quotes only if it needs them.
std::string shell_word(const std::string& word);
std::string shell_line(const std::vector<std::string>& words);

struct ShellResult {
  int status;
  std::string output;
};

/// Runs a line and collects its standard output.
ShellResult run_shell(const std::string& line);

}  // namespace episweep::inline support
