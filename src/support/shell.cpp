#include "support/shell.hpp"

#include <sys/wait.h>

#include <algorithm>
#include <cstdio>
#include <cstring>

#include "episweep/error.hpp"

namespace episweep::inline support {

std::string shell_word(const std::string& word) {
  const auto plain = [](unsigned char c) {
    return std::isalnum(c) || std::strchr("%+,-./:=@_", c);
  };
  if (!word.empty() && std::ranges::all_of(word, plain)) return word;
  std::string quoted = "'";
  for (const char c : word) quoted += c == '\'' ? std::string("'\\''") : std::string(1, c);
  return quoted + "'";
}

std::string shell_line(const std::vector<std::string>& words) {
  std::string line;
  for (const std::string& word : words) line += (line.empty() ? "" : " ") + shell_word(word);
  return line;
}

ShellResult run_shell(const std::string& line) {
  std::FILE* pipe = ::popen(line.c_str(), "r");
  if (!pipe) throw Error(std::string("cannot start a shell: ") + std::strerror(errno));
  std::string output;
  for (int c = 0; (c = std::fgetc(pipe)) != EOF;) output += static_cast<char>(c);
  const int status = ::pclose(pipe);
  return {WIFEXITED(status) ? WEXITSTATUS(status) : 1, output};
}

}  // namespace episweep::inline support
