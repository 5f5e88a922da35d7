// The primal active-set method (Nocedal and Wright 2006, 16.5, doi:10.1007/978-0-387-40065-5).
#include "minimize/box_quadratic.hpp"

#include <Eigen/Cholesky>
#include <vector>

namespace episweep::minimize {

Eigen::VectorXd minimize_in_box(const Eigen::MatrixXd& hessian, const Eigen::VectorXd& gradient,
                                const Eigen::VectorXd& lower, const Eigen::VectorXd& upper) {
  const int size = static_cast<int>(gradient.size());
  Eigen::VectorXd p = Eigen::VectorXd::Zero(size);
  std::vector<bool> is_held(size);
  constexpr int changes_per_variable = 4;  // More happen only if rounding makes it cycle.
  for (int change = 0; change <= changes_per_variable * size; ++change) {
    std::vector<int> free;
    for (int i = 0; i < size; ++i) {
      if (!is_held[i]) free.push_back(i);
    }
    Eigen::VectorXd slope = gradient + hessian * p;
    const Eigen::MatrixXd block = hessian(free, free);
    const Eigen::VectorXd step =
        free.empty() ? Eigen::VectorXd()
                     : Eigen::VectorXd(-block.ldlt().solve(Eigen::VectorXd(slope(free))));
    double share = 1;
    int blocking = -1;
    for (int k = 0; k < step.size(); ++k) {
      const double room = (step[k] > 0 ? upper : lower)[free[k]] - p[free[k]];
      if (std::abs(share * step[k]) <= std::abs(room)) continue;
      share = room / step[k];
      blocking = k;
    }
    p(free) += share * step;
    if (blocking >= 0) {
      p[free[blocking]] = (step[blocking] > 0 ? upper : lower)[free[blocking]];
      is_held[free[blocking]] = true;
      continue;
    }

    slope = gradient + hessian * p;
    int released = -1;
    for (int i = 0; i < size; ++i) {
      const bool pulls_inward = slope[i] < 0 ? p[i] < upper[i] : slope[i] > 0 && p[i] > lower[i];
      if (is_held[i] && pulls_inward &&
          (released < 0 || std::abs(slope[i]) > std::abs(slope[released])))
        released = i;
    }
    if (released < 0) break;
    is_held[released] = false;
  }
  return p;
}

}  // namespace episweep::minimize
