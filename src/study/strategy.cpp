#include "study/strategy.hpp"

#include <algorithm>
#include <set>

#include "expr/print.hpp"
#include "expr/write_out.hpp"
#include "study/io/document.hpp"
#include "study/stored_arrays.hpp"
#include "study/strata/keys.hpp"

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

/// The text of a formula, with each element of an array by its key.
Value formula_value(const Study& study, const Expr& e) {
  std::unordered_map<std::string, model::Shape> shapes;
  for (const model::Array& array : study.parameter_arrays) shapes[array.name] = array.shape;
  for (const model::State& state : study.model.states) shapes[state.name] = state.shape;
  const Expr scalar = expr::written_out({e}, [&](const Expr& whole, int i) {
                        return expr::symbol(element_key(
                            whole.name(), element_labels(study.model, shapes[whole.name()], i)));
                      }).front();
  return scalar.is_constant() ? Value{scalar.value()} : Value{expr::to_string(scalar)};
}

/// A scenario makes all its changes at once, so a control's formula must be substituted into the
/// other changes. A number needs no substitution, since it becomes the parameter's value.
Value controlled_scenario(const Study& study, const Scenario& scenario, Value entries,
                          const expr::Substitution& formulas) {
  const expr::Vector symbols = parameter_symbols(study.model);
  const expr::Vector before = expr::written_out(substitute(symbols, scenario.changes));
  const expr::Substitution changes = expr::pair_up(symbols, before);
  expr::Substitution written_in = formulas;
  std::erase_if(written_in, [&](const auto& formula) {
    return formula.second.is_constant() && changes.at(formula.first) == formula.first;
  });
  for (const auto& [name, shape, first] : whole_parameters(study)) {
    Table elements;
    bool is_affected = false;
    for (int i = 0, p = first; i < size_of(study.model, shape); ++i, ++p) {
      Expr after = substitute(before[p], before[p] != symbols[p] ? written_in : formulas);
      is_affected |= after != before[p];
      if (after == symbols[p] && std::ranges::count(scenario.fixed, p) > 0)
        after = scenario.model.parameters[p].value;
      if (after == symbols[p]) continue;
      elements.push_back({element_key(name, element_labels(study.model, shape, i)),
                          {},
                          formula_value(study, after)});
    }
    if (!is_affected) continue;
    if (!shape.empty())
      std::erase_if(*entries.as<Table>(),
                    [&, &name = name](const Entry& entry) { return base_name(entry.key) == name; });
    for (Entry& entry : elements) entries.set(entry.key, std::move(entry.value));
  }
  return entries;
}

void store_controls(const Study& study, Value& document) {
  std::vector<std::string> stored = study.trajectories;
  const std::vector<model::Array> parameters = whole_parameters(study);
  for (const Control& control : study.controls) {
    const model::Array& parameter = *std::prev(
        std::ranges::upper_bound(parameters, control.parameter, {}, &model::Array::first));
    const std::string name = parameter.name + "_control";
    const auto has_name = [&](const char* section) {
      const Value* table = document.find(section);
      return table != nullptr && std::ranges::any_of(*table->as<Table>(), [&](const Entry& entry) {
               return base_name(entry.key) == name;
             });
    };
    const bool repeats_dimension =
        std::set(parameter.shape.begin(), parameter.shape.end()).size() < parameter.shape.size();
    if (repeats_dimension ||
        std::ranges::any_of(std::array{"states", "parameters", "outputs", "data"}, has_name))
      continue;
    if (!has_name("definitions")) {
      table_in(document, "definitions")
          .set(array_key(study.model, name, parameter.shape),
               {array_key(study.model, parameter.name, parameter.shape)});
    }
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
