#include "solve/steady/spectral_radius.hpp"

#include <fmt/format.h>

#include <cmath>
#include <numeric>

#include "episweep/error.hpp"
#include "expr/components.hpp"
#include "solve/sparse_lu.hpp"

namespace episweep::solve {
namespace {

using expr::Expr;
using expr::Vector;

/// The sets of rows that lead to each other. The spectral radius is the largest of theirs.
std::vector<std::vector<int>> irreducible_blocks(const Vector& entries, int size) {
  std::vector<std::vector<int>> successors(size);
  for (int k = 0; k < size * size; ++k) {
    if (!entries[k].is(0)) successors[k / size].push_back(k % size);
  }
  return expr::cyclic_components(successors);
}

Vector times(const expr::SparseMatrix& matrix, const Vector& x) {
  Vector image(x.size());
  for (const auto& [row, column, value] : matrix) image[row] += value * x[column];
  return image;
}

Vector normalised(const Vector& x) {
  constexpr double tiny = 1e-100;  // Keeps a vector of zeros finite.
  return 1 / std::accumulate(x.begin(), x.end(), Expr(tiny)) * x;
}

/// Noda's iteration (1971, doi:10.1007/BF01436087): inverse iteration, shifted by an upper bound
/// that converges quadratically. The shifted matrix is an M-matrix, and needs no pivoting.
Expr noda_iteration(const expr::SparseMatrix& matrix, int size) {
  // Each halves the error in the logarithms of the vector, whose entries may be decades apart.
  constexpr int balancing_steps = 8;
  constexpr double least_weight = 1e-40;
  constexpr int iterations = 8;
  constexpr double clearance = 1e-9;  // Keeps the shifted matrix regular.
  constexpr double tolerance = 1e-6;

  Vector x(size, 1.0 / size);
  for (int step = 0; step < balancing_steps; ++step) {
    const Vector image = normalised(times(matrix, x));
    for (int i = 0; i < size; ++i) x[i] = sqrt(x[i] * image[i] + least_weight);
  }
  const Vector image = times(matrix, x);
  Expr bound = image[0] / x[0];
  for (int i = 1; i < size; ++i) bound = max(bound, image[i] / x[i]);

  Expr change;
  for (int iteration = 0; iteration < iterations; ++iteration) {
    const Expr shift = (1 + clearance) * bound + least_weight;
    const Vector next = SparseLu(shift, matrix, size).solve(x);
    change = x[0] / next[0];
    for (int i = 1; i < size; ++i) change = min(change, x[i] / next[i]);
    bound = shift - change;
    x = normalised(next);
  }
  return select(change <= tolerance * (1 + bound), bound, NAN);
}

Expr radius_of_block(const Vector& entries, int size, const std::vector<int>& block) {
  const auto at = [&](int i, int j) { return entries[block[j] * size + block[i]]; };
  if (block.size() == 1) return at(0, 0);
  // A state that has run out may be a little below zero.
  if (block.size() == 2) {
    const Expr half_gap = 0.5 * (at(0, 0) - at(1, 1));
    return 0.5 * (at(0, 0) + at(1, 1)) + sqrt(max(half_gap * half_gap + at(0, 1) * at(1, 0), 0));
  }
  const int count = static_cast<int>(block.size());
  if (count > largest_irreducible_block) {
    throw InputError(fmt::format(
        "Rt is limited to {} infected states that new infections enter and that all infect each "
        "other, and this model has {}",
        largest_irreducible_block, count));
  }
  expr::SparseMatrix matrix;
  for (int i = 0; i < count; ++i) {
    for (int j = 0; j < count; ++j) {
      if (!at(i, j).is(0)) matrix.push_back({i, j, max(at(i, j), 0)});
    }
  }
  return noda_iteration(matrix, count);
}

}  // namespace

Expr spectral_radius(const Vector& entries, int size) {
  Expr largest;
  for (const std::vector<int>& block : irreducible_blocks(entries, size)) {
    const Expr radius = radius_of_block(entries, size, block);
    largest = largest.is(0) ? radius : max(largest, radius);
  }
  return largest;
}

}  // namespace episweep::solve
