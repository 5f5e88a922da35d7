#include "episweep/fit.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "cli/commands.hpp"
#include "cli/json.hpp"
#include "cli/options.hpp"
#include "cli/table.hpp"
#include "cli/writing.hpp"
#include "episweep/error.hpp"
#include "episweep/optimize.hpp"
#include "support/format.hpp"

namespace episweep::cli {
namespace {

Row estimate_row(const FittedQuantity& quantity) {
  constexpr int digits = 6;
  const bool has_interval = quantity.is_profiled && std::isfinite(quantity.value);
  const auto limit = [&](double value) {
    return !has_interval ? "" : std::isnan(value) ? "open" : format_number(value, digits);
  };
  return {
      quantity.name, format_number(quantity.value, digits), limit(quantity.low),
      limit(quantity.high),
      quantity.bound == Bound::none ? "" : fmt::format("on its {} bound", name_of(quantity.bound))};
}

std::string fit_text(const Study& study, const Fit& result) {
  std::vector<Row> rows{{"Input", "estimate", "95% low", "95% high", ""}};
  bool has_outputs = false, has_open_limit = false;
  for (const FittedQuantity& quantity : result.estimates) {
    if (!quantity.is_input && quantity.name == "log_likelihood") continue;
    if (!quantity.is_input && !std::exchange(has_outputs, true)) {
      rows.emplace_back(rows.front().size());
      rows.emplace_back(rows.front().size()).front() =
          study.scenarios().size() > 1 ? "Output in " + result.scenario : "Output";
    }
    has_open_limit |= std::ranges::count(rows.emplace_back(estimate_row(quantity)), "open") > 0;
  }
  std::string text = fmt::format("{}, with profile-likelihood intervals\n{}\n",
                                 result.converged ? "Best fit" : "Best point found",
                                 format_table(rows, "lrrrl", 2));
  if (has_open_limit)
    text += "An open limit is one that the data do not set within the inputs' ranges.\n";
  for (const Ridge& ridge : result.ridges)
    text += fmt::format("{}: {}\n", ridge.inputs.size() > 1 ? "Ridge" : "Not identifiable",
                        join_with_and(ridge.inputs));
  return text + fmt::format("Log-likelihood: {:.6f}\nConverged: {}; {} of {} reached this value\n",
                            result.log_likelihood, result.converged ? "yes" : "no",
                            result.agreeing_starts, format_count(result.starts, "start"));
}

Json fit_json(const Fit& result) {
  Json::Object estimates;
  for (const FittedQuantity& quantity : result.estimates) {
    Json& entry =
        estimates.emplace_back(quantity.name, static_cast<const Estimate&>(quantity)).second;
    entry["profiled"] = quantity.is_profiled;
    if (quantity.is_input)
      entry["bound"] =
          quantity.bound == Bound::none ? Json() : Json(std::string(name_of(quantity.bound)));
  }
  Json::Array ridges;
  for (const auto& [inputs, combination] : result.ridges)
    ridges.emplace_back(Json::Object{
        {"inputs", inputs}, {"combination", combination.empty() ? Json() : Json(combination)}});
  return Json::Object{{"log_likelihood", result.log_likelihood},
                      {"converged", result.converged},
                      {"starts", result.starts},
                      {"agreeing_starts", result.agreeing_starts},
                      {"scenario", result.scenario},
                      {"estimates", std::move(estimates)},
                      {"ridges", std::move(ridges)},
                      {"warnings", result.warnings}};
}

void store_best_fit(const Arguments& arguments, const Fit& result,
                    const std::filesystem::path& path) {
  ProgressMeter meter("Running the study at the best fit");
  const Report report =
      store_fit(result, path, {writing_options(arguments, meter), cpu_of(arguments)});
  meter.clear();
  if (!report.complete)
    throw Error(fmt::format("stopped before '{}' was complete", report.path.string()));
  fmt::print(stderr, "Wrote '{}'\n", report.path.string());
}

int fit_study(const Arguments& arguments) {
  FitOptions options{.scenario = scenario_of(arguments),
                     .threads = threads_of(arguments),
                     .cpu = cpu_of(arguments)};
  options.starts = arguments.integer("starts", 1, max_starts).value_or(options.starts);
  if (arguments.has("profile") && arguments.has("no-profiles"))
    throw InputError("--profile and --no-profiles cannot go together");
  if (arguments.has("profile") || arguments.has("no-profiles"))
    options.profiles = arguments.texts("profile");
  const Study study = load_study(arguments);
  const auto path = new_output(arguments);
  const Fit result = fit(study, options);
  arguments.has("json") ? print_json(fit_json(result)) : fmt::print("{}", fit_text(study, result));
  warn(result.warnings);
  if (path) store_best_fit(arguments, result, *path);
  return result.converged ? 0 : 1;
}

}  // namespace

Command fit_command() {
  return {
      .name = "fit",
      .operands = "STUDY",
      .summary = "Find the values of the inputs that best explain the observations",
      .description =
          "Maximises the likelihood of the study's [observations] over its [inputs], within the "
          "ranges of their distributions. Each input and output gets a 95% profile-likelihood "
          "interval. It names the inputs that the data cannot tell apart, and those whose estimate "
          "is on a bound.\n\n"
          "If the search does not converge, it prints the best point and exits with 1.",
      .options = {output_option(
                      "Store the runs at the best fit, with the profiles, in a result file."),
                  {.name = "starts",
                   .value = "N",
                   .help = "Search from N starting points. The default is 32."},
                  {.name = "profile",
                   .value = "NAME",
                   .help = "Give an interval only to this input or output. May be repeated.",
                   .repeats = true},
                  {.name = "no-profiles", .help = "Give no intervals, and look for no ridges."},
                  scenario_option("estimate the outputs of"),
                  set_option(),
                  threads_option(),
                  cpu_option(),
                  force_option(),
                  json_option()},
      .examples = {"fit school.toml", "fit school.toml --profile R0 -o fit.h5"},
      .run = fit_study};
}

}  // namespace episweep::cli
