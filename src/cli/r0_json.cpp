#include "cli/r0_formats.hpp"
#include "expr/simplify.hpp"

namespace episweep::cli {
namespace {

Json formula_as_json(const std::optional<expr::Expr>& formula) {
  return formula && is_readable(*formula) ? Json(readable(*formula)) : Json();
}

Json matrix_as_json(const expr::SparseMatrix& entries, const Eigen::MatrixXd& values) {
  std::vector formulas(values.rows(), std::vector<Json>(values.cols(), "0"));
  for (const auto& [i, j, formula] : entries) formulas[i][j] = formula_as_json(formula);
  std::vector<std::vector<double>> numbers;
  for (const auto& row : values.rowwise()) numbers.emplace_back(row.begin(), row.end());
  return Json::Object{{"values", numbers}, {"formulas", formulas}};
}

}  // namespace

Json derivation_as_json(const model::Model& model, const audit::Derivation& derivation) {
  Json::Object disease_free;
  for (std::size_t i = 0; i < model.states.size(); ++i) {
    const auto& [formula, value] = derivation.disease_free[i];
    disease_free.emplace_back(
        model.states[i].name,
        Json::Object{{"value", value}, {"formula", formula_as_json(formula)}});
  }
  std::vector<std::string> infected;
  Json::Object new_infections;
  for (std::size_t k = 0; k < derivation.infected.size(); ++k) {
    infected.push_back(model.states[derivation.infected[k]].name);
    new_infections.emplace_back(infected.back(), formula_as_json(derivation.new_infections[k]));
  }
  const auto by_parameter = [&](const std::vector<double>& values) {
    Json::Object members;
    for (const int p : derivation.ranking)
      members.emplace_back(model.parameters[p].name, values[p]);
    return members;
  };
  Json::Object outputs;
  Json::Object indices;
  for (const audit::Sensitivity& sensitivity : derivation.sensitivities) {
    outputs.emplace_back(sensitivity.output, sensitivity.value);
    indices.emplace_back(sensitivity.output, by_parameter(sensitivity.indices));
  }
  return Json::Object{{"R0", derivation.r0.value},
                      {"formula", formula_as_json(derivation.r0.formula)},
                      {"period", derivation.period.value_or(NAN)},
                      {"Rt_at_start", derivation.initial_rt},
                      {"notes", derivation.notes},
                      {"disease_free", disease_free},
                      {"infected", infected},
                      {"new_infections", new_infections},
                      {"F", matrix_as_json(derivation.f, derivation.f_values)},
                      {"V", matrix_as_json(derivation.v, derivation.v_values)},
                      {"outputs", outputs},
                      {"indices", indices},
                      {"critical", by_parameter(derivation.critical)},
                      {"critical_change_percent", by_parameter(derivation.critical_change)}};
}

}  // namespace episweep::cli
