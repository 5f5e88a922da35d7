// An optimum often lies on a kink, as when an epidemic is held level with a cap on its peak.
// Gradients mislead there, so a kinked output is written as the largest of some smooth ones.
#pragma once

#include "model/model.hpp"

namespace episweep::control {

class Branches {
 public:
  /// `known` has the parameters that are the same in every run. Adds probes to the model, for each
  /// peak and trough within each interval of time between two neighbouring `edges`.
  Branches(model::Model& model, expr::Values known, const std::vector<double>& edges);

  /// At most `most` outputs whose maximum is `output`.
  expr::Vector of(expr::Expr output, std::size_t most) const;

 private:
  /// A node is the largest of `upper`, and the smallest of `lower`.
  struct Split {
    expr::Vector upper;
    expr::Vector lower;
    std::optional<double> value;  ///< If it is known.
  };

  Split split(expr::Expr node, const std::array<Split, 3>& operands) const;

  expr::Values known_;
  std::unordered_map<expr::Expr, Split> extremes_;
};

}  // namespace episweep::control
