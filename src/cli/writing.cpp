#include "cli/writing.hpp"

#include <fmt/format.h>

#include <unistd.h>
#include <algorithm>
#include <csignal>

#include "cli/options.hpp"
#include "cli/summary_formats.hpp"
#include "cli/table.hpp"
#include "episweep/error.hpp"
#include "episweep/summary.hpp"
#include "support/files.hpp"
#include "support/format.hpp"
#include "support/shell.hpp"

namespace episweep::cli {
namespace {

std::atomic<bool> stop_requested = false;

void stop_on_signals() {
  struct sigaction action = {};
  action.sa_handler = [](int) { stop_requested = true; };
  action.sa_flags = SA_RESTART;
  for (const int signal : {SIGINT, SIGTERM, SIGUSR1}) ::sigaction(signal, &action, nullptr);
}

void explain_stop(const std::string& command, const Arguments& arguments, const Report& report,
                  const ProgressMeter& meter) {
  std::vector<std::string> words = {"episweep", command};
  if (!arguments.has("resume")) words.emplace_back("--resume");
  words.insert(words.end(), arguments.words.begin(), arguments.words.end());
  const std::string saved =
      meter.is_sampling() ? "The sampler's work is saved beside"
                          : fmt::format("{} of {} are saved in", format_count(report.finished),
                                        format_count(report.runs, "run"));
  fmt::print(stderr, "Stopped. {} '{}'. To go on:\n  {}\n", saved, report.path.string(),
             shell_line(words));
}

void explain_failure(const Arguments& arguments, const Report& report) {
  const std::string what =
      report.failed == report.runs
          ? "every run failed"
          : fmt::format("{} of {} failed, and --strict allows none", format_count(report.failed),
                        format_count(report.runs, "run"));
  const bool held_back =
      report.path.extension() == ".partial" && arguments.text("output") != report.path.string();
  fmt::print(stderr, "error: {}{}\n", what, held_back ? ", so the earlier results are kept" : "");
}

/// `-o`, which even with `--force` may not name the file that the command reads.
std::optional<std::string> given_output(const Arguments& arguments) {
  std::optional<std::string> given = arguments.text("output");
  if (given) require_distinct(*given, arguments.operands[0]);
  return given;
}

void print_brief_summary(const Arguments& arguments, const std::filesystem::path& file) {
  const bool json = arguments.has("json");
  const Summary found = summary(file, {.local_indices = json, .threads = threads_of(arguments)});
  json ? print_json(summary_json(found)) : fmt::print("{}", summary_text(found, Length::brief));
  // If the summary goes to a file or a program, its warnings must still be seen.
  if (!json && ::isatty(STDOUT_FILENO)) return;
  for (const ScenarioSummary& scenario : found.scenarios) {
    for (const std::string& text : scenario.warnings)
      warn(found.scenarios.size() > 1 ? fmt::format("[{}] {}", scenario.name, text) : text);
  }
}

}  // namespace

Option resume_option() {
  return {.name = "resume",
          .help =
              "Continue an unfinished file. Starts a new one if there is none, and does nothing "
              "if it is complete."};
}

Option strict_option() { return {.name = "strict", .help = "Exit with 1 if any run fails."}; }

std::filesystem::path output_path(const Arguments& arguments, const Study& study) {
  return given_output(arguments).value_or(default_output(study));
}

std::optional<std::filesystem::path> new_output(const Arguments& arguments) {
  const auto given = given_output(arguments);
  if (!given) return std::nullopt;
  return new_file_path(*given, arguments.has("force"));
}

Options writing_options(const Arguments& arguments, ProgressMeter& meter) {
  stop_on_signals();
  return {.threads = threads_of(arguments),
          .resume = arguments.has("resume"),
          .force = arguments.has("force"),
          .strict = arguments.has("strict"),
          .stop = &stop_requested,
          .on_progress = [&meter](const Progress& progress) { meter.update(progress); },
          .on_warning =
              [&meter](const std::string& message) {
                meter.clear();
                warn(message);
              }};
}

int conclude(const std::string& command, const Arguments& arguments, const Report& report,
             ProgressMeter& meter) {
  meter.clear();
  if (!report.complete) {
    explain_stop(command, arguments, report, meter);
    return 1;
  }
  for (const int signal : {SIGINT, SIGTERM}) std::signal(signal, SIG_DFL);
  if (meter.begun()) {
    fmt::print(stderr, "Wrote '{}' ({}) in {}\n", report.path.string(),
               format_bytes(std::filesystem::file_size(report.path)),
               format_duration(meter.seconds()));
  } else {
    fmt::print(stderr, "'{}' is already complete\n", report.path.string());
  }
  print_brief_summary(arguments, report.path);
  if (report.succeeded) return 0;
  std::fflush(stdout);
  explain_failure(arguments, report);
  return 1;
}

}  // namespace episweep::cli
