#include <fmt/format.h>

#include <algorithm>
#include <csignal>
#include <cstring>

#include "cli/commands.hpp"
#include "cli/table.hpp"
#include "episweep/error.hpp"
#include "episweep/version.hpp"
#include "support/spelling.hpp"

namespace episweep::cli {
namespace {

std::string overview(const std::vector<Command>& commands) {
  std::vector<Row> rows;
  rows.reserve(commands.size());
  for (const Command& command : commands) rows.push_back({command.name, command.summary});
  return fmt::format(R"(Usage: episweep COMMAND [arguments]
       episweep --help | --version

Parameter sweeps, uncertainty and sensitivity for compartmental ODE models.

Commands:
{}
A STUDY is a TOML file, an SBML file or the name of a built-in model. To begin:
  episweep models neraph > mine.toml
  episweep simulate mine.toml
  episweep run --help

Exit status: 0 success, 1 failure at run time, 2 bad input or usage.
)",
                     format_table(rows, "l", 2));
}

const Command& find_command(const std::vector<Command>& commands, const std::string& name) {
  std::vector<std::string> names = {"--help", "--version"};
  for (const Command& command : commands) {
    if (command.name == name) return command;
    names.push_back(command.name);
  }
  const std::string hint = name.ends_with(".toml") || name.ends_with(".xml")
                               ? fmt::format("did you mean 'episweep run {}'?", name)
                               : did_you_mean(name, names);
  throw InputError(fmt::format("unknown {} '{}'{}{}\nSee 'episweep --help'.",
                               name.starts_with('-') ? "option" : "command", name,
                               hint.empty() ? "" : "; ", hint));
}

bool asks_for_help(const std::string& word) { return word == "--help" || word == "-h"; }

int dispatch(const std::vector<std::string>& words) {
  const std::vector<Command> commands = all_commands();
  if (words.empty()) {
    fmt::print(stderr, "{}", overview(commands));
    return 2;
  }
  if (words[0] == "--version") {
    fmt::print("episweep {}\n", version());
    return 0;
  }
  if (words[0] == "help" || asks_for_help(words[0])) {
    fmt::print("{}",
               words.size() > 1 ? help(find_command(commands, words[1])) : overview(commands));
    return 0;
  }
  const Command& command = find_command(commands, words[0]);
  if (std::any_of(words.begin(), std::ranges::find(words, "--"), asks_for_help)) {
    fmt::print("{}", help(command));
    return 0;
  }
  return command.run(parse_arguments(command, {words.begin() + 1, words.end()}));
}

/// Messages about a study bring their own "error:", after the place.
void print_error(std::string_view message) {
  std::fflush(stdout);
  const bool labelled = message.starts_with("error: ") || message.find(": error: ") != message.npos;
  std::fprintf(stderr, "%s%.*s%s", labelled ? "" : "error: ", static_cast<int>(message.size()),
               message.data(), message.ends_with('\n') ? "" : "\n");
}

}  // namespace
}  // namespace episweep::cli

int main(int argc, char** argv) try {
  // A limit on the size of files is then an error to report, like a full disk.
  std::signal(SIGXFSZ, SIG_IGN);
  const int status = episweep::cli::dispatch({argv + 1, argv + argc});
  if (std::fflush(stdout) != 0 || std::ferror(stdout)) {
    throw episweep::Error(fmt::format("cannot write the output: {}", std::strerror(errno)));
  }
  return status;
} catch (const episweep::InputError& error) {
  episweep::cli::print_error(error.what());
  return 2;
} catch (const std::bad_alloc&) {
  episweep::cli::print_error("out of memory");
  return 1;
} catch (const std::exception& error) {
  episweep::cli::print_error(error.what());
  return 1;
}
