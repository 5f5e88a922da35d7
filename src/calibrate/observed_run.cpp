#include "calibrate/observed_run.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "calibrate/log_density.hpp"
#include "episweep/error.hpp"
#include "expr/array.hpp"
#include "expr/derivative.hpp"
#include "expr/incidence.hpp"
#include "solve/ode/system.hpp"

namespace episweep::calibrate {
namespace {

using expr::Expr;
using expr::Vector;

/// The symbols for one table's part of a row of data.
struct DataColumns {
  DataColumns(const study::Study& study, const study::Observations& table)
      : is_row(expr::symbol(table.name + "#is_row")),
        value(expr::symbol(table.name + "#value", size_of(study.model, table.shape))),
        constant(expr::symbol(table.name + "#constant", value.size())),
        given(table.given) {
    std::erase(given, Expr());
  }

  Vector all() const { return join({is_row, value, constant}, given); }

  Expr is_row;
  Expr value;  ///< NaN for an element that is not observed.
  Expr constant;
  Vector given;
};

bool are_trials_given(const study::Observations& table) {
  return has_trials(table.model) && !table.given[0].is(0);
}

/// For each observation: its time, and how many of the table's rows have had that time before.
std::vector<std::pair<double, int>> stops_of(const study::Observations& table) {
  std::vector<std::pair<double, int>> stops;
  for (const study::Observation* last = nullptr; const study::Observation& point : table.points) {
    const bool repeats = last != nullptr && last->time == point.time;
    stops.emplace_back(point.time,
                       repeats ? stops.back().second + (last->row != point.row ? 1 : 0) : 0);
    last = &point;
  }
  return stops;
}

/// A mean or a probability that is outside its range by no more than the solver's error is put on
/// the edge. That error is carried over from the states to first order.
Expr within_tolerance(Expr x, double highest, const model::Model& model,
                      const model::SolverSettings& solver) {
  const Vector states = state_symbols(model);
  const Expr slack =
      solve::negative_slack({.states = states, .initial = initial_values(model)}, solver);
  constexpr double global_error = 10;  // As a multiple of the local tolerance.
  expr::Substitution errors;
  for (const Expr& state : states) errors[state] = slack + global_error * solver.rtol * abs(state);
  const Expr error = abs(tangent(with_constant_rates(x), errors)) + slack;
  x = select(x < 0 && x >= -error, 0, x);
  return std::isinf(highest) ? x : select(x > highest && x <= highest + error, highest, x);
}

/// Nothing after the last observation matters. The run goes a little further, so that whatever
/// happens at that instant does. A model with no states has no span of its own.
model::TimeSpan span_of(const study::Study& study, const std::vector<double>& times) {
  if (!study.time) return {times.front(), times.back() + 1 + std::abs(times.back())};
  constexpr double margin = 1e-3;
  const auto [start, end] = *study.time;
  return {start, std::min(end, times.back() +
                                   margin * ((times.back() > start ? times.back() : end) - start))};
}

}  // namespace

ObservedRun::ObservedRun(const study::Study& study, int scenario, const LikelihoodOptions& options)
    : study_(study), scenario_(scenario) {
  for (int i = 0; i < std::ssize(study.observations); ++i) {
    if (study.observations[i].scenario == scenario) tables_.push_back({i});
  }
  solve::EngineOptions engine{
      .solver = options.solver.value_or(study.solver),
      .with_r0 = false,
      .differentiated = solve::first_rows(options.with_gradient ? 1 : 0),
      .with_respect_to = options.by_all_parameters
                             ? std::nullopt
                             : std::optional(options.inputs.value_or(study.input_parameters)),
      .target = options.target,
      .expected_runs = options.expected_runs};
  lay_out_data(engine);
  engine.time = span_of(study, engine.saved_times);

  model::Model model = study.scenarios[scenario].model;
  model.probes.clear();
  Expr sum;
  for (const Table& table : tables_)
    sum += add_table(model, engine, table.index, options.pointwise);
  model.outputs = {{"log_likelihood", sum}};
  if (model.states.empty()) {
    model.states.push_back({.symbol = expr::symbol("#still")});
    engine.solver = {};
  }
  engine_.emplace(model, engine);
}

/// The run stops once for each time, and again for each repeat of it within a table.
void ObservedRun::lay_out_data(solve::EngineOptions& options) {
  std::map<std::pair<double, int>, std::size_t> places;
  for (const Table& table : tables_) {
    const study::Observations& observed = study_.observations[table.index];
    for (const auto& stop : stops_of(observed)) places[stop];
    options.data.columns = join(options.data.columns, DataColumns(study_, observed).all());
  }
  for (auto& [stop, place] : places) {
    place = options.saved_times.size();
    options.saved_times.push_back(stop.first);
  }
  const std::size_t width = expr::width_of(options.data.columns);
  constexpr std::size_t most_values = 100'000'000;
  if (places.size() * width > most_values) {
    throw InputError(fmt::format(
        "{} times of observation, with {} values for each, are past the limit of {} values",
        places.size(), width, most_values));
  }
  options.data.rows.assign(places.size() * width, NAN);

  for (std::size_t first = 0; Table & table : tables_) {
    const study::Observations& observed = study_.observations[table.index];
    const int size = size_of(study_.model, observed.shape);
    for (std::size_t place = 0; place < places.size(); ++place)
      options.data.rows[place * width + first] = 0;
    for (auto point = observed.points.begin(); const auto& stop : stops_of(observed)) {
      const std::size_t place = places[stop];
      table.columns.push_back(static_cast<Eigen::Index>(place) * size + point->element);
      options.data.rows[place * width + first] = 1;
      double* cell = &options.data.rows[place * width + first + 1 + point->element];
      *cell = point->value;
      *(cell += size) = log_density_constant(
          observed.model, point->value,
          are_trials_given(observed) ? std::optional(point->given[0]) : std::nullopt);
      for (std::size_t k = 0; k < observed.given.size(); ++k) {
        if (!observed.given[k].is(0)) *(cell += size) = point->given[k];
      }
      ++point;
    }
    first += expr::width_of(DataColumns(study_, observed).all());
  }
}

/// Returns the table's log-likelihood.
Expr ObservedRun::add_table(model::Model& model, solve::EngineOptions& options, int index,
                            bool pointwise) const {
  const study::Observations& table = study_.observations[index];
  const DataColumns data(study_, table);
  Vector arguments = study_.scenarios[scenario_].observed[index];
  if (is_count(table.model) && study_.time) {
    Expr& predicted = arguments[has_trials(table.model) ? 1 : 0];
    predicted =
        within_tolerance(predicted, has_trials(table.model) ? 1 : HUGE_VAL, model, options.solver);
  }
  const Expr density =
      data.constant + log_density(table.model, data.value, arguments, are_trials_given(table));
  if (pointwise) {
    for (const Expr& x : join(arguments, {density}))
      options.trajectories.push_back({{}, x, table.shape});
  }
  const Expr term = table.shape.empty()
                        ? density
                        : total(select(is_nan(data.value), 0, density), data.value.size());
  return add_probe(model, model::Probe::Kind::sum, term, tables_.size() == 1 ? 1 : data.is_row);
}

void ObservedRun::take_pointwise(const solve::RunResults& results,
                                 std::vector<Pointwise>& all) const {
  auto saved = results.trajectories.begin();
  for (const auto& [index, columns] : tables_) {
    Pointwise& pointwise = all[index];
    while (pointwise.arguments.size() < study_.observations[index].given.size())
      pointwise.arguments.emplace_back((*saved++)(Eigen::indexing::all, columns));
    const solve::RowTable densities = (*saved++)(Eigen::indexing::all, columns);
    pointwise.log_likelihood = (densities.array() < HUGE_VAL).select(densities, -HUGE_VAL);
    for (Eigen::Index row = 0; row < densities.rows(); ++row) {
      if (results.outcomes[row].status() == Status::ok) continue;
      pointwise.log_likelihood.row(row).setConstant(NAN);
      for (solve::RowTable& argument : pointwise.arguments) argument.row(row).setConstant(NAN);
    }
  }
}

}  // namespace episweep::calibrate
