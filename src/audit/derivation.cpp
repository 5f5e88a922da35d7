#include "audit/derivation.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "audit/checks.hpp"
#include "audit/formulas.hpp"
#include "episweep/error.hpp"
#include "expr/budget.hpp"
#include "expr/simplify.hpp"
#include "sweep/r0_warnings.hpp"

namespace episweep::audit {
namespace {

using expr::Expr;

/// For each of the disease-free state, the matrices and R0, so that all take under a second.
constexpr std::size_t operations_per_part = 2'000'000;

void add_formulas(Derivation& derivation, const model::Model& model, const DiseaseFree& found) {
  const expr::Vector states = state_symbols(model);
  const expr::Vector order = join(parameter_symbols(model), states);
  const auto tidied = [&](Expr e) { return is_readable(e) ? simplify(e, states, order) : e; };
  std::optional<expr::Budget> budget(std::in_place, operations_per_part);
  expr::Substitution known = disease_free_formulas(found);
  budget.emplace(operations_per_part);
  for (const int state : found.parts.infected) known[states[state]] = 0;
  for (const Expr state : states) {
    const auto formula = known.contains(state) ? std::optional(tidied(known[state])) : std::nullopt;
    derivation.disease_free.push_back({formula, formula == Expr(0) ? 0 : found.point.at(state)});
  }
  for (const Expr sum : found.parts.new_infections) {
    const bool is_sum = sum.op() == expr::Op::add || sum.op() == expr::Op::sub;
    derivation.new_infections.push_back(is_sum ? tidied(sum) : sum);
  }
  // A long formula is better left to its name.
  std::erase_if(known, [](const auto& entry) { return length_of(entry.second) > 24; });
  const auto formulas_of = [&](expr::SparseMatrix matrix) {
    for (expr::Entry& entry : matrix) entry.value = tidied(substitute(entry.value, known));
    std::erase_if(matrix, [](const expr::Entry& entry) { return entry.value.is(0); });
    return matrix;
  };
  derivation.f = formulas_of(found.parts.invasion.f);
  derivation.v = formulas_of(found.parts.invasion.v);
  budget.emplace(operations_per_part);
  derivation.r0.formula = r0_formula(derivation.f, derivation.v, found, order);
}

void add_sensitivities(Derivation& derivation, const study::Study& study, model::Model model,
                       const jit::Target& target) {
  const auto needs_run = [&, whole = model](Expr e) { return needs_trajectory(whole, e); };
  std::erase_if(model.outputs, [&](const model::Named& output) { return needs_run(output.value); });
  solve::Request request{.time = study.time, .solver = study.solver, .target = target};
  // The search for a parameter's critical value takes a few dozen periodic solutions.
  constexpr int runs_per_parameter = 50;
  if (derivation.period) request.expected_runs = runs_per_parameter * std::ssize(model.parameters);
  request.differentiated.resize(model.outputs.size());
  std::iota(request.differentiated.begin(), request.differentiated.end(), 0);
  for (const Expr parameter : parameter_symbols(model)) {
    model.outputs.push_back({{}, add_probe(model, model::Probe::Kind::critical, parameter)});
  }
  std::erase_if(model.probes, [&](const model::Probe& probe) { return needs_run(probe.symbol); });

  const solve::Table parameters = solve::stated_parameters(model);
  const solve::Results results = solve::Engine(model, request).run(parameters);
  for (const int i : request.differentiated) {
    const Eigen::RowVectorXd indices =
        solve::normalised(results.gradients[i], parameters, results.outputs.col(i));
    derivation.sensitivities.push_back(
        {model.outputs[i].name, results.outputs(0, i), {indices.begin(), indices.end()}});
  }
  const Eigen::RowVectorXd critical = results.outputs.rightCols(parameters.cols());
  derivation.critical.assign(critical.begin(), critical.end());
  for (int p = 0; p < critical.size(); ++p) {
    const double own = parameters(0, p);
    derivation.critical_change.push_back(own == 0 ? NAN
                                                  : 100 * (critical[p] - own) / std::abs(own));
  }
}

std::vector<int> ranked(const std::vector<double>& indices) {
  std::vector<int> order(indices.size());
  std::iota(order.begin(), order.end(), 0);
  // Rounded, so that equal indices keep the order of the file.
  std::ranges::stable_sort(order, std::greater(), [&](int p) {
    return std::isnan(indices[p]) ? -1 : std::round(1e10 * std::abs(indices[p]));
  });
  return order;
}

}  // namespace

void require_infection(const study::Study& study) {
  if (study.model.infection) return;
  const auto& states = study.model.states;
  const auto usual = std::ranges::find(states, "I", &model::State::name);
  throw InputError(
      fmt::format("'{}' does not say which states are infected, so it has no R0. Add a table that "
                  "lists them all, such as\n\n"
                  "  [r0]\n  infected = [\"{}\"]\n",
                  study.name, usual != states.end() || states.empty() ? "I" : states.back().name));
}

Derivation derive_r0(const study::Study& study, const study::Scenario& scenario,
                     const jit::Target& target) {
  require_infection(study);
  const model::Model& model = scenario.model;
  const DiseaseFree found = find_disease_free(model, start_time(study), target);
  if (found.cause != solve::Cause::none) {
    throw Error(solve::explain({found.cause}, model) + "; 'episweep check' may say more");
  }
  const std::size_t size = found.parts.infected.size();
  Derivation derivation{.infected = found.parts.infected,
                        .f_values = matrix_at(found.parts.invasion.f, size, found.point),
                        .v_values = matrix_at(found.parts.invasion.v, size, found.point),
                        .r0 = {.value = found.test.r0},
                        .notes = notes_on_r0(model, found)};
  if (found.is_periodic) derivation.period = evaluate(*model.infection->period, found.point);
  derivation.initial_rt = found.test.initial_rt;
  derivation.contradiction = sweep::on_contradiction(found.test);
  for (const auto describe : {sweep::on_other_instability, sweep::on_start}) {
    if (std::string text = describe(found.test); !text.empty()) derivation.warnings.push_back(text);
  }
  add_formulas(derivation, model, found);
  add_sensitivities(derivation, study, model, target);
  derivation.ranking = ranked(derivation.sensitivities.front().indices);
  return derivation;
}

}  // namespace episweep::audit
