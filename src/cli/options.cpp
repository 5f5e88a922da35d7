#include "cli/options.hpp"

#include <fmt/format.h>

#include "support/machine.hpp"

namespace episweep::cli {

Option set_option() {
  return {.name = "set",
          .value = "KEY=VALUE",
          .help =
              "Override an entry of the study by its dotted key, such as design.samples=500. "
              "May be repeated.",
          .repeats = true};
}

Option json_option() { return {.name = "json", .help = "Print JSON instead of text."}; }

Option threads_option() {
  return {.name = "threads",
          .value = "N",
          .help =
              "Use N threads. The default is all that the machine or the job allows. "
              "Results do not depend on it."};
}

Option cpu_option() {
  return {.name = "cpu",
          .value = "NAME",
          .help =
              "Compile the model for this CPU, by its LLVM name such as x86-64-v3 or neoverse-v2. "
              "The default is this machine's."};
}

Option force_option() { return {.name = "force", .help = "Replace the output file if it exists."}; }

Option scenario_option(const std::string& purpose) {
  return {.name = "scenario",
          .value = "NAME",
          .help = fmt::format("The scenario to {}. The default is the first.", purpose)};
}

Option output_option(const std::string& help, const std::string& value) {
  return {.name = "output", .value = value, .help = help, .letter = 'o'};
}

Study load_study(const Arguments& arguments, std::size_t operand) {
  Study study = Study::load(arguments.operands.at(operand), arguments.texts("set"));
  for (const std::string& warning : study.warnings()) fmt::print(stderr, "{}\n", warning);
  return study;
}

std::string scenario_of(const Arguments& arguments) {
  return arguments.text("scenario").value_or("");
}

std::string cpu_of(const Arguments& arguments) { return arguments.text("cpu").value_or(""); }

int threads_of(const Arguments& arguments) {
  constexpr int most = 4096;  // A larger number is most likely a typing error.
  return arguments.integer("threads", 1, most).value_or(available_threads());
}

}  // namespace episweep::cli
