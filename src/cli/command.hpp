// What a command declares, and the arguments that it is called with.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace episweep::cli {

struct Option {
  std::string name;   ///< Without dashes.
  std::string value;  ///< What the help calls its value, such as `FILE`; empty for a flag.
  std::string help;
  char letter = 0;  ///< Its short form, if it has one.
  bool repeats = false;
};

struct Arguments {
  std::vector<std::string> operands;  ///< As many as the command's `operands` allows.
  std::map<std::string, std::vector<std::string>> options;
  std::vector<std::string> passed_on;  ///< What follows `--`, if the command `passes_on`.
  std::vector<std::string> words;      ///< All that follows the command's name, as it was typed.

  bool has(const std::string& option) const { return options.contains(option); }
  std::optional<std::string> text(const std::string& option) const;
  /// Every value of an option that repeats.
  std::vector<std::string> texts(const std::string& option) const;
  /// These throw `InputError` for a value that is malformed or out of range.
  std::optional<std::int64_t> integer(const std::string& option, std::int64_t min,
                                      std::int64_t max) const;
  std::optional<double> number(const std::string& option) const;
};

struct Command {
  std::string name;
  /// `STUDY` for exactly one, `STUDY...` for one or more, `[NAME]` for at most one.
  std::string operands;
  std::string summary;      ///< One line, for the list of commands.
  std::string description;  ///< For `--help`, which wraps it.
  std::vector<Option> options;
  std::vector<std::string> examples;  ///< Each without the leading `episweep`.
  /// Returns the exit status. A thrown `InputError` gives 2, and any other exception 1.
  int (*run)(const Arguments&) = nullptr;
  std::string passes_on;  ///< What the words after `--` are, if they are for another program.
};

/// Throws `InputError`, with a suggestion, for words that do not fit the command.
Arguments parse_arguments(const Command& command, const std::vector<std::string>& words);

std::string help(const Command& command);

}  // namespace episweep::cli
