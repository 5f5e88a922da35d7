#include "audit/disease_free.hpp"

#include "solve/engine.hpp"

namespace episweep::audit {

DiseaseFree find_disease_free(const solve::ReproductionNumber& reproduction, double start,
                              const jit::Target& target) {
  const model::Model& model = reproduction.model();
  const model::NextGeneration& parts = reproduction.next_generation();
  const solve::Table parameters = solve::stated_parameters(model);
  const auto [states, are_shares, set_parameters] = reproduction.disease_free(parameters);
  DiseaseFree found{parts,
                    reproduction(parameters, false).causes[0],
                    test_threshold(start, reproduction, parameters, target)[0],
                    stated_values(model),
                    are_shares[0],
                    model.infection->period && parts.depends_on_time,
                    {model, parts, solve::Extent::for_r0, start}};
  found.point[expr::time()] = start;
  for (int i = 0; i < std::ssize(model.states); ++i)
    found.point[model.states[i].symbol] = states(0, i);
  for (const solve::Extent extent : {solve::Extent::all, solve::Extent::without_counters}) {
    if (found.are_shares || found.system.states.size() == parts.uninfected.size()) break;
    solve::DiseaseFreeSystem wider(model, parts, extent, start);
    if (!states(0, wider.states).allFinite()) continue;
    found.system = std::move(wider);
    break;
  }
  return found;
}

Eigen::MatrixXd matrix_at(const expr::SparseMatrix& matrix, std::size_t size,
                          const expr::Values& point) {
  const std::vector<double> values = evaluate(values_of(matrix), point);
  Eigen::MatrixXd dense = Eigen::MatrixXd::Zero(size, size);
  for (std::size_t k = 0; k < matrix.size(); ++k)
    dense(matrix[k].row, matrix[k].column) = values[k];
  return dense;
}

}  // namespace episweep::audit
