#include "solve/context.hpp"
#include "expr/array.hpp"

namespace episweep::solve {

expr::Vector quantities_of(const model::Model& model) {
  expr::Vector quantities = join(parameter_symbols(model), {model::r0_symbol()});
  for (const model::Probe& probe : model.probes) {
    for (int i = 0; i < probe.symbol.size(); ++i) quantities.push_back(element(probe.symbol, i));
  }
  return quantities;
}

EvaluationContext::EvaluationContext(const Table& parameters, std::size_t quantities,
                                     const std::atomic<bool>* stop)
    : parameters(parameters),
      stop(stop),
      values(beside(parameters,
                    Table::Constant(parameters.rows(), quantities - parameters.cols(), NAN))),
      gradients(quantities - parameters.cols()),
      results{std::vector<Outcome>(parameters.rows())} {}

Table EvaluationContext::total_gradient(const Eigen::Ref<const Table>& partial) const {
  Table total = partial.leftCols(parameters.cols());
  for (int k = 0; k < std::ssize(gradients); ++k) {
    const auto weight = partial.col(parameters.cols() + k).array();
    if ((weight == 0).all()) continue;
    for (Eigen::Index j = 0; j < gradients[k].cols(); ++j) {
      total.col(j).array() += (weight == 0).select(0, weight * gradients[k].col(j).array());
    }
  }
  return total;
}

}  // namespace episweep::solve
