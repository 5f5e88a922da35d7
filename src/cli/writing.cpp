#include "cli/writing.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <csignal>

#include "cli/options.hpp"
#include "cli/shell.hpp"
#include "cli/summary.hpp"
#include "cli/table.hpp"
#include "sweep/destination.hpp"
#include "sweep/wording.hpp"

namespace episweep::cli {
namespace {

std::atomic<bool> stop_requested = false;

void stop_on_signals() {
  struct sigaction action = {};
  action.sa_handler = [](int) { stop_requested = true; };
  action.sa_flags = SA_RESTART;
  for (const int signal : {SIGINT, SIGTERM, SIGUSR1}) ::sigaction(signal, &action, nullptr);
}

void explain_stop(const std::string& command, const Arguments& arguments, const Report& report) {
  std::vector<std::string> words = {"episweep", command};
  if (!arguments.has("resume")) words.emplace_back("--resume");
  words.insert(words.end(), arguments.words.begin(), arguments.words.end());
  fmt::print(stderr, "Stopped. {} of {} are saved in '{}'. To go on:\n  {}\n",
             sweep::format_count(report.finished), sweep::format_count(report.runs, "run"),
             report.path.string(), shell_line(words));
}

void explain_failure(const Arguments& arguments, const Report& report) {
  const std::string what = report.failed == report.runs
                               ? "every run failed"
                               : fmt::format("{} of {} failed, and --strict allows none",
                                             sweep::format_count(report.failed),
                                             sweep::format_count(report.runs, "run"));
  const bool held_back =
      report.path.extension() == ".partial" && arguments.text("output") != report.path.string();
  fmt::print(stderr, "error: {}{}\n", what, held_back ? ", so the earlier results are kept" : "");
}

/// `-o`, which even with `--force` may not name the file that the command reads.
std::optional<std::string> given_output(const Arguments& arguments) {
  std::optional<std::string> given = arguments.text("output");
  if (std::error_code absent;
      given && std::filesystem::equivalent(*given, arguments.operands[0], absent)) {
    throw InputError(fmt::format("cannot write '{}': it is the command's own input", *given));
  }
  return given;
}

}  // namespace

Option resume_option() {
  return {.name = "resume",
          .help =
              "Go on with an unfinished file. Starts afresh if there is none, and does nothing "
              "if it is complete."};
}

Option strict_option() { return {.name = "strict", .help = "Exit with 1 if any run fails."}; }

std::filesystem::path output_path(const Arguments& arguments, const std::string& study_name) {
  if (const auto given = given_output(arguments)) return *given;
  std::string stem =
      study_name.substr(std::min(study_name.find_first_not_of(".-"), study_name.size()));
  std::ranges::replace_if(stem, [](unsigned char c) { return c <= ' ' || c == '/'; }, '_');
  return (stem.empty() ? "study" : stem) + ".h5";
}

std::optional<std::filesystem::path> new_output(const Arguments& arguments) {
  const auto given = given_output(arguments);
  if (!given) return std::nullopt;
  std::filesystem::path path = sweep::usable_path(*given);
  if (std::filesystem::exists(path) && !arguments.has("force")) {
    throw InputError(fmt::format("'{}' exists; --force replaces it", *given));
  }
  return path;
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
    explain_stop(command, arguments, report);
    return 1;
  }
  for (const int signal : {SIGINT, SIGTERM}) std::signal(signal, SIG_DFL);
  if (meter.begun()) {
    fmt::print(stderr, "Wrote '{}' ({}) in {}\n", report.path.string(),
               sweep::format_bytes(std::filesystem::file_size(report.path)),
               sweep::format_duration(meter.seconds()));
  } else {
    fmt::print(stderr, "'{}' is already complete\n", report.path.string());
  }
  print_summary(store::File::open(report.path), arguments.has("json"), threads_of(arguments));
  if (report.succeeded) return 0;
  std::fflush(stdout);
  explain_failure(arguments, report);
  return 1;
}

}  // namespace episweep::cli
