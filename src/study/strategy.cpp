#include "study/strategy.hpp"

#include <algorithm>

#include "expr/print.hpp"
#include "study/io/document.hpp"

namespace episweep::study {
namespace {

using expr::Expr;

/// Pieces `first` up to `last`, as a balanced tree so that the text nests only a few levels deep.
Expr staircase(const Study& study, std::span<const Expr> levels, int first, int last) {
  if (last - first == 1) return levels[first];
  const int middle = (first + last) / 2;
  return select(expr::time() < piece_start(*study.time, middle, std::ssize(levels)),
                staircase(study, levels, first, middle), staircase(study, levels, middle, last));
}

Value& table_in(Value& document, const std::string& key) {
  if (document.find(key) == nullptr) document.set(key, {Table()});
  return *document.find(key);
}

/// A scenario makes all its changes at once, so a control's formula must be substituted into the
/// other changes. A number needs no substitution, since it becomes the parameter's value.
Value controlled_scenario(const Study& study, const Scenario& scenario, Value entries,
                          const expr::Substitution& formulas) {
  expr::Substitution written_in = formulas;
  std::erase_if(written_in, [&](const auto& formula) {
    return formula.second.is_constant() && !scenario.changes.contains(formula.first);
  });
  for (const model::Parameter& parameter : study.model.parameters) {
    const auto change = scenario.changes.find(parameter.symbol);
    const bool is_changed = change != scenario.changes.end();
    const Expr before = is_changed ? change->second : parameter.symbol;
    const Expr after = substitute(before, is_changed ? written_in : formulas);
    if (after == before) continue;
    entries.set(parameter.name,
                after.is_constant() ? Value{after.value()} : Value{expr::to_string(after)});
  }
  return entries;
}

void store_controls(const Study& study, Value& document) {
  std::vector<std::string> stored = study.trajectories;
  for (const Control& control : study.controls) {
    const std::string& parameter = study.model.parameters[control.parameter].name;
    const std::string name = parameter + "_control";
    const auto has_name = [&](const char* section) {
      return document.find(section) != nullptr && document.find(section)->find(name) != nullptr;
    };
    if (std::ranges::any_of(std::array{"states", "parameters", "outputs"}, has_name)) continue;
    if (!has_name("definitions")) table_in(document, "definitions").set(name, {parameter});
    if (std::ranges::count(stored, name) == 0) stored.push_back(name);
  }
  Array names;
  for (const std::string& name : stored) names.push_back({name});
  table_in(document, "store").set("trajectories", {std::move(names)});
}

}  // namespace

expr::Substitution control_formulas(const Study& study, const std::vector<Control>& controls,
                                    const expr::Vector& values) {
  expr::Substitution formulas;
  std::span<const Expr> rest = values;
  for (const Control& control : controls) {
    formulas[study.model.parameters[control.parameter].symbol] =
        staircase(study, rest.first(control.pieces), 0, control.pieces);
    rest = rest.subspan(control.pieces);
  }
  return formulas;
}

std::string text_with_strategy(const Study& study, const Scenario& scenario,
                               const std::vector<double>& values, const std::string& name,
                               const model::SolverSettings& solver) {
  Value document = parse_toml(std::make_shared<const Source>(Source{study.name, study.text}));
  const Value own = table_in(document, "scenarios").take(scenario.name).value_or(Value{Table()});
  const expr::Substitution formulas =
      control_formulas(study, study.controls, {values.begin(), values.end()});
  document.set("scenarios",
               {Table{{"uncontrolled", {}, own},
                      {name, {}, controlled_scenario(study, scenario, own, formulas)}}});
  if (study.time && !study.model.states.empty()) store_controls(study, document);
  if (solver.rtol != study.solver.rtol) table_in(document, "solver").set("rtol", {solver.rtol});
  if (solver.atol != study.solver.atol) table_in(document, "solver").set("atol", {solver.atol});
  return write_document(document);
}

}  // namespace episweep::study
