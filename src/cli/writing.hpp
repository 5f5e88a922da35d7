// What the commands that write a result file have in common.
#pragma once

#include "cli/command.hpp"
#include "cli/progress.hpp"

namespace episweep::cli {

Option resume_option();
Option strict_option();

/// `-o`, or else the study's name with `.h5`, in the working folder.
std::filesystem::path output_path(const Arguments& arguments, const Study& study);

/// `-o`, if it is given. Throws `InputError` before any long work if that file may not be written.
std::optional<std::filesystem::path> new_output(const Arguments& arguments);

/// The options that were given, with progress and warnings going to `meter`. From this call on
/// SIGINT, SIGTERM and SIGUSR1 ask the work to stop.
Options writing_options(const Arguments& arguments, ProgressMeter& meter);

/// Prints how the work ended, with the summary or the command to resume. Returns the exit status.
int conclude(const std::string& command, const Arguments& arguments, const Report& report,
             ProgressMeter& meter);

}  // namespace episweep::cli
