#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <ranges>

#include "cli/commands.hpp"
#include "cli/json.hpp"
#include "cli/options.hpp"
#include "cli/table.hpp"
#include "episweep/error.hpp"
#include "episweep/simulate.hpp"
#include "support/format.hpp"

namespace episweep::cli {
namespace {

void print_trajectories(const Simulation& run) {
  fmt::print("time");
  if (!run.dates.empty()) {
    std::string heading = "date";
    while (std::ranges::count(run.trajectories, heading, &Trajectory::name) > 0) heading += '_';
    fmt::print(",{}", heading);
  }
  for (const Trajectory& trajectory : run.trajectories)
    fmt::print(",{}", text_cell(trajectory.name));
  for (std::int64_t k = 0; k < run.times_reached; ++k) {
    fmt::print("\n{}", run.time[k]);
    if (!run.dates.empty()) fmt::print(",{}", run.dates[k]);
    for (const Trajectory& trajectory : run.trajectories) fmt::print(",{}", trajectory.values[k]);
  }
  fmt::print("\n");
}

void print_outputs(const Simulation& run) {
  std::vector<std::string> names, values;
  for (const auto& [name, value] : run.outputs) {
    names.push_back(text_cell(name));
    values.push_back(std::isnan(value) ? "nan" : fmt::to_string(value));
  }
  fmt::print("{}\n{}\n", fmt::join(names, ","), fmt::join(values, ","));
}

/// On standard error, which leaves the CSV clean.
void list_events(const Simulation& run) {
  constexpr std::size_t most_listed = 40;
  std::fflush(stdout);
  for (const auto& [name, time, date] : run.events | std::views::take(most_listed)) {
    fmt::print(stderr, "event {} at t = {}{}\n", name, format_number(time, 8),
               date.empty() ? "" : " (" + date + ")");
  }
  if (run.events.size() > most_listed)
    fmt::print(stderr, "and {} more, which --json lists\n", run.events.size() - most_listed);
}

Json by_name(const std::vector<NamedValue>& values) {
  Json::Object members;
  for (const auto& [name, value] : values) members.emplace_back(name, value);
  return members;
}

Json run_as_json(const Simulation& run) {
  Json::Object trajectories;
  for (const auto& [name, values] : run.trajectories) trajectories.emplace_back(name, values);
  Json::Array events;
  for (const auto& [name, time, date] : run.events) {
    Json& event = events.emplace_back(Json::Object{{"name", name}, {"time", time}});
    if (!date.empty()) event["date"] = date;
  }
  Json json = Json::Object{{"scenario", run.scenario},
                           {"status", std::string(name_of(run.status))},
                           {"method", run.method},
                           {"steps", run.steps},
                           {"parameters", by_name(run.parameters)},
                           {"outputs", by_name(run.outputs)},
                           {"time", run.time},
                           {"trajectories", std::move(trajectories)},
                           {"events", std::move(events)}};
  if (!run.dates.empty()) json["date"] = run.dates;
  return json;
}

int simulate_study(const Arguments& arguments) {
  const Study study = load_study(arguments);
  const Simulation run =
      simulate(study, {.scenario = scenario_of(arguments),
                       .sample = arguments.integer("sample", 0, study.samples() - 1),
                       .cpu = cpu_of(arguments)});
  if (arguments.has("json")) {
    print_json(run_as_json(run));
  } else {
    run.time.empty() ? print_outputs(run) : print_trajectories(run);
    list_events(run);
  }
  warn(run.warnings);
  if (run.status == Status::ok) return 0;
  if (!reached_end(run.status) || run.time.empty()) throw Error(run.failure);
  warn(run.failure);
  return 0;
}

}  // namespace

Command simulate_command() {
  return {.name = "simulate",
          .operands = "STUDY",
          .summary = "Run a model once, and print its states over time as CSV",
          .description =
              "Runs the model once, at the stated values of its parameters or at one sample of the "
              "design, and prints CSV: the time, each state, and each stored definition. A study "
              "with no [time] gives its outputs instead. The events that fired are listed on "
              "standard error.\n\n"
              "A run that fails is printed as far as it got, with what happened and when.",
          .options = {{.name = "sample",
                       .value = "I",
                       .help = "Replay sample I of the design, counting from 0."},
                      scenario_option("run"),
                      set_option(),
                      cpu_option(),
                      {.name = "json",
                       .help = "Print JSON, which has the parameters, outputs and status too."}},
          .examples = {"simulate neraph > neraph.csv", "simulate neraph --set parameters.mu=0.066",
                       "simulate study.toml --sample 17 --scenario closure"},
          .run = simulate_study};
}

}  // namespace episweep::cli
