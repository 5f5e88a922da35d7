// Writes out `initial(S)`, once the inputs and the scenarios have settled what S starts from.
#include <fmt/format.h>

#include "expr/resolve.hpp"
#include "model/initial_values.hpp"
#include "study/reading.hpp"

namespace episweep::study {

void require_acyclic_start(Reading& reading, const model::Model& model) {
  if (!reading.names.uses_initial_values) return;
  expr::Vector names;
  for (const model::State& state : model.states) names.push_back(model::initial_symbol(state.name));
  const std::vector<int> cycle = find_cycle(names, initial_values(model));
  if (cycle.empty()) return;
  std::string path;
  for (const int i : cycle) path += model.states[i].name + " -> ";
  const std::string& name = model.states[cycle.front()].name;
  throw Diagnostic(
      reading.names.find(name)->place,
      fmt::format("the initial value of '{0}' depends on itself, by the cycle {1}{0}", name, path),
      "write one of them without the next");
}

void resolve_initial_values(Reading& reading) {
  if (!reading.names.uses_initial_values || !reading.diagnostics.clean()) return;
  Study& study = reading.study;
  for (Scenario& scenario : study.scenarios) {
    require_acyclic_start(reading, scenario.model);
    const expr::Substitution values = resolved_initial_values(scenario.model);
    scenario.model = rewritten(scenario.model, values, start_time(study));
    for (auto* list : {&scenario.trajectories, &scenario.goals}) {
      for (model::Named& named : *list) named.value = substitute(named.value, values);
    }
    for (auto& [parameter, formula] : scenario.changes) formula = substitute(formula, values);
  }
  study.model = rewritten(study.model, resolved_initial_values(study.model), start_time(study));
}

}  // namespace episweep::study
