// What can be said against observations before any run.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "expr/array.hpp"
#include "expr/incidence.hpp"
#include "study/io/dates.hpp"
#include "study/reading.hpp"

namespace episweep::study {
namespace {

/// For each argument, its value in each element. It is empty unless all runs share that.
std::vector<std::vector<double>> fixed_arguments(const Study& study, std::size_t index) {
  const Observations& table = study.observations[index];
  const Scenario& scenario = study.scenarios[table.scenario];
  expr::Vector varying = join(join(state_symbols(scenario.model), table.given), {expr::time()});
  for (const int input : study.input_parameters)
    varying = join(std::move(varying), expr::symbols_of({study.model.parameters[input].symbol}));
  const expr::Vector parameters = whole_symbols(parameter_symbols(scenario.model));
  const auto is_fixed = [&](const expr::Expr& symbol) {
    return std::ranges::count(parameters, symbol) > 0 && std::ranges::count(varying, symbol) == 0;
  };
  std::vector<std::vector<double>> values;
  for (const expr::Expr& argument : scenario.observed[index]) {
    values.push_back(
        std::ranges::all_of(expr::symbols_of({argument}), is_fixed)
            ? model::StatedPoint(scenario.model)(argument, size_of(study.model, table.shape))
            : std::vector<double>());
  }
  return values;
}

struct Objection {
  std::string cause, hint;
};

std::optional<Objection> against_time(const Study& study, double time) {
  if (!study.time || (time >= study.time->start && time <= study.time->end)) return {};
  return Objection{fmt::format("that is outside the run, which goes from {} to {}",
                               describe_time(study.time->start, study.calendar),
                               describe_time(study.time->end, study.calendar)),
                   time > study.time->end
                       ? "raise time.end, or leave out the later rows with until = ..."
                       : "lower time.start, or leave out the earlier rows with from = ..."};
}

std::optional<Objection> against_value(sample::ObservationModel model, double value) {
  if (model == sample::ObservationModel::lognormal && !(value > 0))
    return Objection{"a lognormal value is above zero", "for counts, use dist = \"negbinomial\""};
  if (is_count(model) && value < 0)
    return Objection{"a count cannot be negative", "correct it, or leave it empty to skip it"};
  if (is_count(model) && value != std::floor(value))
    return Objection{"a count is a whole number",
                     "for rates and averages, use dist = \"normal\" or \"lognormal\""};
  return {};
}

std::optional<Objection> against_argument(sample::ObservationModel model, const std::string& name,
                                          double argument, double value) {
  const auto unless = [&](bool holds, std::string_view rule) -> std::optional<Objection> {
    if (holds) return {};
    return Objection{fmt::format("its '{}' is {:.10g}", name, argument),
                     fmt::format("it must be {}", rule)};
  };
  if (name == "trials" && argument >= 0 && value > argument) {
    return Objection{fmt::format("that is more successes than the {:.10g} trials", argument),
                     "correct one of them"};
  }
  if (name == "trials") return unless(argument >= 0 && std::isfinite(argument), "a count");
  if (name == "probability") return unless(argument >= 0 && argument <= 1, "from 0 to 1");
  if (name == "mean" && is_count(model)) return unless(argument >= 0, "zero or more");
  if (name.starts_with("mean")) return unless(std::isfinite(argument), "a finite number");
  return unless(argument > 0, "above zero");
}

void check_points(const Study& study, std::size_t index) {
  const Observations& table = study.observations[index];
  const std::vector<std::string> names = argument_names(table.model);
  const auto fixed = fixed_arguments(study, index);
  for (const Observation& point : table.points) {
    std::optional<Objection> objection = against_time(study, point.time);
    if (!objection) objection = against_value(table.model, point.value);
    for (std::size_t k = 0; k < names.size() && !objection; ++k) {
      const bool is_given = !table.given[k].is(0);
      if (!is_given && fixed[k].empty()) continue;
      const double argument = is_given ? point.given[k] : fixed[k][point.element];
      objection = against_argument(table.model, names[k], argument, point.value);
      if (!objection && is_given && names[k] == "trials" && argument != std::floor(argument))
        objection = {fmt::format("its {:.10g} trials are no whole number", argument),
                     "correct them"};
    }
    if (!objection) continue;
    throw Diagnostic(point.place,
                     fmt::format("{}, but {}", describe(study, table, point), objection->cause),
                     objection->hint);
  }
}

bool never_falls(const Observations& table) {
  constexpr int fewest_rises = 4;              // Fewer happen by chance.
  std::map<int, std::pair<double, int>> seen;  // For each element, the last value and the rises.
  int most_rises = 0;
  for (const Observation& point : table.points) {
    auto& [last, rises] = seen.try_emplace(point.element, point.value, 0).first->second;
    if (point.value < last) return false;
    if (point.value > std::exchange(last, point.value)) most_rises = std::max(most_rises, ++rises);
  }
  return most_rises >= fewest_rises;
}

}  // namespace

void review_observations(Reading& reading) {
  const Study& study = reading.study;
  for (std::size_t i = 0; i < study.observations.size(); ++i) {
    const Observations& table = study.observations[i];
    if (!reading.diagnostics.attempt([&] { check_points(study, i); })) continue;
    // A share of those tested may well rise throughout, as in a serological survey.
    const bool is_survey = has_trials(table.model) && !table.given[0].is(0);
    if (!study.time || is_survey || !never_falls(table)) continue;
    reading.diagnostics.warn(
        {table.points.back().place,
         fmt::format(
             "'{}' never falls. If it is a cumulative count, its errors are not independent, "
             "and intervals will be too narrow",
             table.name),
         "fit the new cases of each period, with mean = \"incidence(rate, width)\""});
  }
}

}  // namespace episweep::study
