#include "audit/disease_free.hpp"

#include "solve/reproduction.hpp"

namespace episweep::audit {

DiseaseFree find_disease_free(const model::Model& model, double start, const jit::Target& target) {
  const solve::ReproductionNumber reproduction(model, start, target, 1);
  const solve::Reproduction result = reproduction(solve::stated_parameters(model), false);
  DiseaseFree found{next_generation(model, start), result.causes[0], result.r0[0],
                    stated_values(model)};
  found.point[expr::time()] = start;
  for (int i = 0; i < std::ssize(model.states); ++i)
    found.point[model.states[i].symbol] = result.disease_free(0, i);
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
