#include "audit/audit.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "audit/checks.hpp"
#include "audit/formulas.hpp"
#include "episweep/error.hpp"
#include "expr/array.hpp"
#include "expr/latex.hpp"
#include "expr/symbolic/budget.hpp"
#include "expr/symbolic/simplify.hpp"
#include "expr/write_out.hpp"
#include "model/written_out.hpp"
#include "solve/steady/array_r0.hpp"
#include "study/indexed_form.hpp"
#include "support/format.hpp"
#include "sweep/r0_warnings.hpp"

namespace episweep::audit {
namespace {

using expr::Expr;

/// For each of the disease-free state, the matrices and R0, so that all take under a second.
constexpr std::size_t operations_per_part = 2'000'000;

Formula formula_of(const Expr& e) {
  const bool is_short = is_readable(e);
  return {.text = readable(e),
          .latex = is_short ? to_latex(e) : "\\cdots",
          .is_number = e.is_constant(),
          .is_too_long = !is_short};
}

RateMatrix rate_matrix(const expr::SparseMatrix& formulas, const Eigen::MatrixXd& values) {
  RateMatrix matrix;
  for (const auto& row : values.rowwise()) matrix.values.emplace_back(row.begin(), row.end());
  for (const auto& [row, column, value] : formulas)
    matrix.formulas.push_back({row, column, formula_of(value)});
  return matrix;
}

void add_formulas(Derivation& derivation, const model::Model& model, const DiseaseFree& found) {
  const expr::Vector states = state_symbols(model);
  const expr::Vector order = join(parameter_symbols(model), states);
  const auto simplified = [&](Expr e) { return is_readable(e) ? simplify(e, states, order) : e; };
  std::optional<expr::Budget> budget(std::in_place, operations_per_part);
  expr::Substitution known = disease_free_formulas(found);
  budget.emplace(operations_per_part);
  for (const int state : found.parts.infected) known[states[state]] = 0;
  for (const Expr& state : states) {
    Quantity& quantity =
        derivation.disease_free.emplace_back(Quantity{.value = found.point.at(state)});
    if (!known.contains(state)) continue;
    const Expr formula = simplified(known[state]);
    quantity = {formula_of(formula), formula.is(0) ? 0 : quantity.value};
  }
  for (const Expr& sum : found.parts.new_infections) {
    const bool is_sum = sum.op() == expr::Op::add || sum.op() == expr::Op::sub;
    derivation.new_infections.push_back(formula_of(is_sum ? simplified(sum) : sum));
  }
  // A long formula is shown by its name instead.
  std::erase_if(known, [](const auto& entry) {
    constexpr double longest_substituted = 24;
    return length_of(entry.second) > longest_substituted;
  });
  const auto formulas_of = [&](expr::SparseMatrix matrix) {
    for (expr::Entry& entry : matrix) entry.value = simplified(substitute(entry.value, known));
    std::erase_if(matrix, [](const expr::Entry& entry) { return entry.value.is(0); });
    return matrix;
  };
  const expr::SparseMatrix f = formulas_of(found.parts.invasion.f);
  const expr::SparseMatrix v = formulas_of(found.parts.invasion.v);
  const std::size_t size = found.parts.infected.size();
  derivation.f = rate_matrix(f, matrix_at(found.parts.invasion.f, size, found.point));
  derivation.v = rate_matrix(v, matrix_at(found.parts.invasion.v, size, found.point));
  budget.emplace(operations_per_part);
  if (const auto formula = r0_formula(f, v, found, order))
    derivation.r0.formula = formula_of(*formula);
}

void add_sensitivities(Derivation& derivation, const study::Study& study, model::Model model,
                       const jit::Target& target) {
  const auto needs_run = [&, whole = model](Expr e) { return needs_trajectory(whole, e); };
  std::erase_if(model.outputs, [&](const model::Named& output) { return needs_run(output.value); });
  solve::EngineOptions options{.time = study.time, .solver = study.solver, .target = target};
  // The search for a parameter's critical value takes a few dozen periodic solutions.
  constexpr int runs_per_parameter = 50;
  if (derivation.period) options.expected_runs = runs_per_parameter * std::ssize(model.parameters);
  options.differentiated.resize(model.outputs.size());
  std::iota(options.differentiated.begin(), options.differentiated.end(), 0);
  // With strata, searches for more parameters than this, times the work of the rates, take minutes.
  constexpr double most_search_work = 2e6;
  const bool has_critical =
      !has_strata(model) ||
      std::ssize(model.parameters) * written_out_length(right_hand_side(model)) <= most_search_work;
  for (const Expr& parameter : has_critical ? parameter_symbols(model) : expr::Vector()) {
    model.outputs.push_back({{}, add_probe(model, model::Probe::Kind::critical, parameter)});
  }
  std::erase_if(model.probes, [&](const model::Probe& probe) { return needs_run(probe.symbol); });

  const solve::Table parameters = solve::stated_parameters(model);
  const solve::RunResults results = solve::Engine(model, options).run(parameters);
  for (const int i : options.differentiated) {
    const Eigen::RowVectorXd indices =
        solve::normalised(results.gradients[i], parameters, results.outputs.col(i));
    derivation.sensitivities.push_back(
        {model.outputs[i].name, results.outputs(0, i), {indices.begin(), indices.end()}});
  }
  if (!has_critical) return;
  const Eigen::RowVectorXd critical = results.outputs.rightCols(parameters.cols());
  derivation.critical.assign(critical.begin(), critical.end());
  for (int p = 0; p < critical.size(); ++p) {
    const double own = parameters(0, p);
    derivation.critical_change.push_back(own == 0 ? NAN
                                                  : 100 * (critical[p] - own) / std::abs(own));
  }
}

void add_threshold(Derivation& derivation, const solve::ThresholdTest& test) {
  derivation.r0.value = test.r0;
  derivation.initial_rt = test.initial_rt;
  derivation.contradiction = sweep::on_contradiction(test);
  for (const auto describe : {sweep::on_other_instability, sweep::on_start}) {
    if (std::string text = describe(test); !text.empty()) derivation.warnings.push_back(text);
  }
}

void require_r0(solve::Cause cause, const model::Model& model) {
  if (cause != solve::Cause::none)
    throw Error(solve::explain({cause}, model) + "; 'episweep check' may say more");
}

/// These two return the elements that new infections enter.
std::vector<int> derive_written_out(Derivation& derivation,
                                    const solve::ReproductionNumber& reproduction, double start,
                                    const jit::Target& target) {
  const model::Model& model = reproduction.model();
  const DiseaseFree found = find_disease_free(reproduction, start, target);
  require_r0(found.cause, model);
  derivation.notes = notes_on_r0(model, found);
  if (found.is_periodic) derivation.period = evaluate(*model.infection->period, found.point);
  add_threshold(derivation, found.test);
  add_formulas(derivation, model, found);
  std::vector<int> entered;
  for (int k = 0; const int state : found.parts.infected) {
    derivation.infected.push_back(derivation.states[state]);
    if (!found.parts.new_infections[k++].is(0)) entered.push_back(state);
  }
  return entered;
}

std::vector<int> derive_on_arrays(Derivation& derivation, const model::Model& model,
                                  const solve::ArrayR0& arrays) {
  const solve::Table parameters = solve::stated_parameters(model);
  const solve::Reproduction found = arrays(parameters, false);
  require_r0(found.causes[0], model);
  solve::ThresholdTest test = arrays.test(parameters.row(0));
  test.r0 = found.r0[0];
  add_threshold(derivation, test);

  const expr::Vector states = state_symbols(model);
  const auto places_of = [&](const Expr& state) {
    return model::element_places(
        states, {static_cast<int>(std::ranges::find(states, state) - states.begin())});
  };
  derivation.disease_free.resize(derivation.states.size());
  const Eigen::VectorXd values = arrays.disease_free(parameters.row(0));
  for (int i = 0; const Expr& state : arrays.parts().uninfected) {
    for (const int place : places_of(state)) derivation.disease_free[place].value = values[i++];
  }
  std::vector<int> entered;
  for (int k = 0; const Expr& state : arrays.parts().infected) {
    for (const int place : places_of(state)) {
      derivation.disease_free[place].value = 0;
      derivation.infected.push_back(derivation.states[place]);
    }
    if (!arrays.parts().new_infections[k++].is(0)) entered.push_back(places_of(state).front());
  }
  return entered;
}

std::vector<int> ranked(const std::vector<double>& indices) {
  std::vector<int> order(indices.size());
  std::iota(order.begin(), order.end(), 0);
  // Rounded, so that equal indices keep the order of the file.
  constexpr double ten_digits = 1e10;
  std::ranges::stable_sort(order, std::greater(), [&](int p) {
    return std::isnan(indices[p]) ? -1 : std::round(ten_digits * std::abs(indices[p]));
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
  Derivation derivation{.scenario = scenario.name, .states = state_names(model)};
  for (const model::Parameter& p : model.parameters)
    derivation.parameters.push_back({p.name, p.value});

  for (const std::string& warning : study.r0_warnings)
    derivation.study_warnings.push_back(as_sentence(warning));
  const solve::ReproductionNumber reproduction(model, start_time(study), target, 1);
  std::vector<int> entered =
      reproduction.on_arrays() != nullptr
          ? derive_on_arrays(derivation, model, *reproduction.on_arrays())
          : derive_written_out(derivation, reproduction, start_time(study), target);
  if (has_strata(model)) {
    for (int& place : entered) place = state_of(model, place).first;
    derivation.indexed = indexed_form(study, scenario, entered);
  }
  add_sensitivities(derivation, study, model, target);
  derivation.ranking = ranked(derivation.sensitivities.front().indices);
  return derivation;
}

}  // namespace episweep::audit
