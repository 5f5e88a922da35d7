// What is needed of eigenvalues. Each answer is first sought by a cheap test that proves it.
#pragma once

#include <Eigen/Core>
#include "episweep/types/stability.hpp"

namespace episweep::solve {

/// Not finite entries give NaN.
Eigen::VectorXcd eigenvalues(const Eigen::MatrixXd& matrix);

Stability stability_of(const Eigen::MatrixXd& jacobian);

/// The spectral radius of a matrix with no negative entry, and its eigenvector.
/// Keep one for many matrices, since it holds its work space.
class PerronRoot {
 public:
  double operator()(const Eigen::MatrixXd& matrix);
  const Eigen::VectorXd& vector() const { return vector_; }

 private:
  Eigen::VectorXd vector_;
  Eigen::VectorXd image_;
};

}  // namespace episweep::solve
