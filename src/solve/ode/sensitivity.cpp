#include "solve/ode/sensitivity.hpp"
#include "expr/array.hpp"

#include <algorithm>

namespace episweep::solve {
namespace {

std::vector<int> used_arguments(const Problem& problem) {
  expr::Vector all = join(join(problem.initial, problem.rates), {problem.end});
  all = join(all, formulas_of(problem.events));
  for (const model::Probe& probe : problem.probes) all.insert(all.end(), {probe.x, probe.argument});
  const expr::Vector symbols = expr::symbols_of(all);
  const expr::Set present(symbols.begin(), symbols.end());
  std::vector<int> used = first_rows(std::ssize(problem.arguments));
  std::erase_if(used, [&](int i) {
    const expr::Expr& argument = problem.arguments[i];
    return !present.contains(argument.op() == expr::Op::element ? argument.operand(0) : argument);
  });
  return used;
}

std::size_t elements_among(const std::vector<model::Probe>& probes) {
  std::size_t count = 0;
  for (const model::Probe& probe : probes) count += probe.symbol.size();
  return count;
}

Problem with_seeds(Problem problem, const std::vector<int>& used) {
  const expr::Vector varying = whole_symbols(pick(problem.arguments, used));
  const expr::Vector seeds = symbols_like("seed", varying);
  problem.arguments = elements_of(join(varying, seeds));
  problem.seeds = expr::pair_up(varying, seeds);
  problem.saved.clear();
  problem.logged_firings = 0;
  problem.counts = false;
  return problem;
}

}  // namespace

ForwardSensitivity::ForwardSensitivity(const Problem& problem, int parameters,
                                       const model::SolverSettings& settings, const Effort& effort)
    : parameters_(parameters),
      probes_(elements_among(problem.probes)),
      states_(expr::width_of(problem.states)),
      used_(used_arguments(problem)),
      integrator_(with_seeds(problem, used_), settings,
                  effort.times(static_cast<double>(used_.size()))) {}

std::vector<Table> ForwardSensitivity::operator()(const Table& arguments,
                                                  const std::vector<int>& wanted,
                                                  const std::vector<Table>& chained,
                                                  const std::atomic<bool>* stop) const {
  const auto slope = [&](int argument, int row, int parameter) -> double {
    if (argument < parameters_) return argument == parameter;
    const Table& gradient = chained[argument - parameters_];
    return gradient.size() == 0 ? 0 : gradient(row, parameter);
  };
  // A parameter's seed is its own value, which gives the sensitivities the scale of the states.
  const auto scale = [&](int row, int parameter) {
    return arguments(row, parameter) == 0 ? 1 : arguments(row, parameter);
  };

  std::vector<std::pair<int, int>> runs;  // A row and a parameter.
  for (int row = 0; row < arguments.rows(); ++row) {
    for (const int parameter : wanted) {
      const auto moves = [&](int argument) { return slope(argument, row, parameter) != 0; };
      if (std::ranges::any_of(used_, moves)) runs.emplace_back(row, parameter);
    }
  }

  std::vector<Table> gradients(probes_, Table::Zero(arguments.rows(), parameters_));
  const int used = static_cast<int>(used_.size());
  // Enough to keep the lanes busy, unless that takes too much memory.
  constexpr std::size_t fewest_runs = 8, most_runs = 256, values_at_once = 1 << 20;
  const std::size_t runs_at_once =
      std::clamp(values_at_once / (1 + used + states_), fewest_runs, most_runs);
  for (std::size_t first = 0; first < runs.size(); first += runs_at_once) {
    const auto some = std::span(runs).subspan(first, std::min(runs_at_once, runs.size() - first));
    Table lanes(some.size(), 2 * used);
    for (int i = 0; i < lanes.rows(); ++i) {
      const auto [row, parameter] = some[i];
      for (int j = 0; j < used; ++j) {
        lanes(i, j) = arguments(row, used_[j]);
        lanes(i, used + j) = slope(used_[j], row, parameter) * scale(row, parameter);
      }
    }
    const Table sensitivities = integrator_(lanes, stop).sensitivities;
    for (int i = 0; i < sensitivities.rows(); ++i) {
      const auto [row, parameter] = some[i];
      for (int k = 0; k < sensitivities.cols(); ++k)
        gradients[k](row, parameter) = sensitivities(i, k) / scale(row, parameter);
    }
  }
  return gradients;
}

}  // namespace episweep::solve
