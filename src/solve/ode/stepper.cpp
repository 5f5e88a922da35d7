#include "solve/ode/stepper.hpp"

#include <cmath>
#include <map>

#include "expr/array.hpp"
#include "support/assert.hpp"

namespace episweep::solve {
namespace {

Weights mix_powers(const std::vector<Weights>& weights, const std::function<double(int)>& factor) {
  Weights mixed(weights.front().size());
  for (int p = 0; p < std::ssize(weights); ++p) {
    for (std::size_t j = 0; j < mixed.size(); ++j) mixed[j] += factor(p + 1) * weights[p][j];
  }
  return mixed;
}

}  // namespace

Expr grand_total(const Vector& terms, const Vector& arrays) {
  std::map<int, Expr> by_size;
  for (std::size_t i = 0; i < terms.size(); ++i) by_size[arrays[i].size()] += terms[i];
  Expr sum;
  for (const auto& [size, part] : by_size) sum += total(part, size);
  return sum;
}

Vector Rhs::operator()(Expr t, const Vector& at) const {
  if (call) return call(t, at);
  expr::Substitution point = expr::pair_up(y, at);
  point[expr::time()] = t;
  return substitute(f, point);
}

Vector combine(const Weights& weights, const std::vector<Vector>& stages, Vector base) {
  EPISWEEP_ASSERT(!stages.empty() && weights.size() <= stages.size());
  base.resize(stages.front().size());
  for (std::size_t j = 0; j < weights.size(); ++j) base = base + weights[j] * stages[j];
  return base;
}

Weights Interpolant::value_at(double theta) const {
  return mix_powers(weights, [&](int p) { return std::pow(theta, p); });
}

Weights Interpolant::slope_at(double theta) const {
  return mix_powers(weights, [&](int p) { return p * std::pow(theta, p - 1); });
}

}  // namespace episweep::solve
