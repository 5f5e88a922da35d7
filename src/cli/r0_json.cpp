#include "cli/r0_formats.hpp"

namespace episweep::cli {
namespace {

Json formula_as_json(const std::optional<Formula>& formula) {
  return formula && !formula->is_too_long ? Json(formula->text) : Json();
}

Json matrix_as_json(const RateMatrix& matrix) {
  std::vector formulas(matrix.values.size(), std::vector<Json>(matrix.values.size(), "0"));
  for (const auto& [i, j, formula] : matrix.formulas) formulas[i][j] = formula_as_json(formula);
  return Json::Object{{"values", matrix.values}, {"formulas", formulas}};
}

Json indexed_as_json(const IndexedForm& form) {
  const auto by_name = [](const std::vector<IndexedForm::Line>& lines) {
    Json::Object members;
    for (const auto& [name, formula] : lines) members.emplace_back(name, formula);
    return members;
  };
  return Json::Object{{"new_infections", by_name(form.new_infections)},
                      {"transitions", by_name(form.transitions)},
                      {"equations", by_name(form.equations)},
                      {"definitions", by_name(form.definitions)}};
}

}  // namespace

Json derivation_as_json(const Derivation& derivation) {
  Json::Object disease_free;
  for (std::size_t i = 0; i < derivation.states.size(); ++i) {
    const auto& [formula, value] = derivation.disease_free[i];
    disease_free.emplace_back(
        derivation.states[i],
        Json::Object{{"value", value}, {"formula", formula_as_json(formula)}});
  }

  Json::Object new_infections;
  for (std::size_t k = 0; k < derivation.new_infections.size(); ++k) {
    new_infections.emplace_back(derivation.infected[k],
                                formula_as_json(derivation.new_infections[k]));
  }
  const auto by_parameter = [&](const std::vector<double>& values) {
    Json::Object members;
    if (values.empty()) return members;
    for (const int p : derivation.ranking)
      members.emplace_back(derivation.parameters[p].name, values[p]);
    return members;
  };
  Json::Object outputs;
  Json::Object indices;
  for (const OutputIndices& sensitivity : derivation.sensitivities) {
    outputs.emplace_back(sensitivity.output, sensitivity.value);
    indices.emplace_back(sensitivity.output, by_parameter(sensitivity.indices));
  }
  Json::Object all{{"R0", derivation.r0.value},
                   {"formula", formula_as_json(derivation.r0.formula)},
                   {"period", derivation.period.value_or(NAN)},
                   {"Rt_at_start", derivation.initial_rt},
                   {"notes", derivation.notes},
                   {"disease_free", disease_free},
                   {"infected", derivation.infected},
                   {"new_infections", new_infections},
                   {"F", matrix_as_json(derivation.f)},
                   {"V", matrix_as_json(derivation.v)},
                   {"outputs", outputs},
                   {"indices", indices},
                   {"critical", by_parameter(derivation.critical)},
                   {"critical_change_percent", by_parameter(derivation.critical_change)}};
  if (derivation.indexed) all.emplace_back("indexed", indexed_as_json(*derivation.indexed));
  return all;
}

}  // namespace episweep::cli
