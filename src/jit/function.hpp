// Expressions compiled to a function of tables, which have a row for each lane.
#pragma once

#include <Eigen/Core>

#include "jit/kernel.hpp"

namespace episweep::jit {

class Function {
 public:
  /// Each of `inputs` names the columns of one table, where an array takes a column for each
  /// element. The outputs are scalars. Operations are rounded one by one, as in
  /// any other program that evaluates the same formulas.
  Function(const std::vector<Vector>& inputs, const Vector& outputs, const Target& target,
           double runs);

  /// A column for each output.
  template <class... Tables>
  Eigen::MatrixXd operator()(const Tables&... tables) const {
    return apply({tables...});
  }

 private:
  struct Column {
    int table;
    int index;
  };

  Eigen::MatrixXd apply(std::initializer_list<Eigen::Ref<const Eigen::MatrixXd>> tables) const;

  std::vector<Column> used_;
  int outputs_;
  int lanes_;
  std::unique_ptr<Kernel> kernel_;
};

}  // namespace episweep::jit
