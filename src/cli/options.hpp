// The options that several commands share.
#pragma once

#include "cli/command.hpp"
#include "episweep/study.hpp"

namespace episweep::cli {

Option set_option();
Option json_option();
Option threads_option();
Option cpu_option();
Option force_option();
/// `purpose` ends the phrase "The scenario to".
Option scenario_option(const std::string& purpose);
/// `-o` or `--output`.
Option output_option(const std::string& help, const std::string& value = "FILE");

/// Loads an operand with every `--set`, and prints its warnings.
Study load_study(const Arguments& arguments, std::size_t operand = 0);

/// `--scenario` and `--cpu`; empty if they are not given.
std::string scenario_of(const Arguments& arguments);
std::string cpu_of(const Arguments& arguments);

/// `--threads`, or else all that are available.
int threads_of(const Arguments& arguments);

}  // namespace episweep::cli
