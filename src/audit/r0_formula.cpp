#include <algorithm>
#include <cmath>
#include <numeric>

#include "audit/formulas.hpp"
#include "expr/symbolic/algebra.hpp"
#include "expr/symbolic/simplify.hpp"

namespace episweep::audit {
namespace {

using expr::Expr;
using expr::Vector;
using FormulaMatrix = std::vector<Vector>;

constexpr std::size_t most_infected = 100;  ///< No formula of more would be short enough to read.
constexpr double r0_agreement = 1e-6;       ///< A formula must give the engine's R0 to this share.

/// Gives up as soon as a formula is too long to be of use.
Expr shortened(Expr e) {
  e = factorize(e);
  if (!is_readable(e)) throw expr::Intractable();
  return e;
}

/// Solves V x = b for each column b that `rows` has to the right of V. Every pivot of V is
/// positive, since the infected die out without new infections.
FormulaMatrix solve_by_elimination(FormulaMatrix rows) {
  const std::size_t n = rows.size();
  const auto clear_column = [&](std::size_t pivot, std::size_t row) {
    if (rows[row][pivot].is(0)) return;
    const Expr ratio = std::exchange(rows[row][pivot], 0) / rows[pivot][pivot];
    for (std::size_t j = pivot + 1; j < rows[row].size(); ++j) {
      if (!rows[pivot][j].is(0)) rows[row][j] = shortened(rows[row][j] - ratio * rows[pivot][j]);
    }
  };
  for (std::size_t pivot = 0; pivot < n; ++pivot) {
    for (std::size_t row = pivot + 1; row < n; ++row) clear_column(pivot, row);
  }
  for (std::size_t pivot = n; pivot-- > 0;) {
    for (std::size_t row = 0; row < pivot; ++row) clear_column(pivot, row);
    rows[pivot] = (1 / rows[pivot][pivot]) * Vector(rows[pivot].begin() + n, rows[pivot].end());
  }
  return rows;
}

/// F V⁻¹ among the states that new infections enter.
FormulaMatrix reduced_matrix(const expr::SparseMatrix& f, const expr::SparseMatrix& v,
                             std::size_t n) {
  std::vector<int> entered;
  for (const expr::Entry& entry : f) {
    if (std::ranges::count(entered, entry.row) == 0) entered.push_back(entry.row);
  }
  FormulaMatrix system(n, Vector(n + entered.size()));
  for (const auto& [row, column, value] : v) system[row][column] = value;
  for (std::size_t j = 0; j < entered.size(); ++j) system[entered[j]][n + j] = 1;
  const FormulaMatrix time_spent = solve_by_elimination(std::move(system));

  FormulaMatrix k(entered.size(), Vector(entered.size()));
  for (const auto& [row, column, rate] : f) {
    Vector& offspring = k[std::ranges::find(entered, row) - entered.begin()];
    offspring = offspring + rate * time_spent[column];
  }
  for (Vector& row : k) std::ranges::transform(row, row.begin(), shortened);
  return k;
}

/// Keeps a sum of transmission routes as a sum, unless another form is much shorter.
Expr sum_of_routes(const Vector& routes) {
  const Expr sum = std::accumulate(routes.begin(), routes.end(), Expr());
  const Expr joined = simplify(sum);
  constexpr double much_shorter = 0.6;
  return length_of(joined) <= much_shorter * length_of(sum) ? joined : sum;
}

/// The eigenvalue of a matrix that has only one nonzero eigenvalue.
std::optional<Expr> trace_of_rank_one(const FormulaMatrix& k) {
  Vector diagonal;
  for (std::size_t i = 0; i < k.size(); ++i) diagonal.push_back(k[i][i]);
  const std::size_t p =
      std::ranges::find_if(diagonal, [](Expr e) { return !e.is(0); }) - diagonal.begin();
  if (p == k.size()) return std::nullopt;
  for (std::size_t i = 0; i < k.size(); ++i) {
    for (std::size_t j = 0; j < k.size(); ++j) {
      if (!vanishes(k[i][j] * k[p][p] - k[i][p] * k[p][j])) return std::nullopt;
    }
  }
  return sum_of_routes(diagonal);
}

/// Strains that do not turn into each other: the fittest sets R0.
std::optional<Expr> largest_of_triangular(const FormulaMatrix& k) {
  bool is_lower = true;
  bool is_upper = true;
  Expr largest;
  for (std::size_t i = 0; i < k.size(); ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      is_lower &= k[j][i].is(0);
      is_upper &= k[i][j].is(0);
    }
    if (!k[i][i].is(0)) largest = largest.is(0) ? k[i][i] : max(largest, k[i][i]);
  }
  return is_lower || is_upper ? std::optional(largest) : std::nullopt;
}

/// Every infection passes to or from one state, as between a vector and its hosts.
std::optional<Expr> root_of_round_trips(const FormulaMatrix& k) {
  for (std::size_t centre = 0; centre < k.size(); ++centre) {
    bool is_star = true;
    Vector trips;
    for (std::size_t i = 0; i < k.size(); ++i) {
      for (std::size_t j = 0; j < k.size(); ++j)
        is_star &= (i == centre) != (j == centre) || k[i][j].is(0);
      trips.push_back(k[centre][i] * k[i][centre]);
    }
    if (!is_star) continue;
    std::ranges::transform(trips, trips.begin(), shortened);
    return sqrt(sum_of_routes(trips));
  }
  return std::nullopt;
}

std::optional<Expr> root_of_quadratic(const FormulaMatrix& k) {
  if (k.size() != 2) return std::nullopt;
  const Expr gap = k[0][0].is(0) ? k[1][1] : k[0][0] - k[1][1];
  return (k[0][0] + k[1][1] + sqrt(pow(gap, 2) + shortened(4 * k[0][1] * k[1][0]))) / 2;
}

/// Sorts the symbols within each fraction, and keeps the sums and roots that join the fractions.
Expr in_order(Expr e, const Vector& order) {
  using expr::Op;
  if (e.op() == Op::sqrt) return sqrt(in_order(e.operand(0), order));
  if (e.op() == Op::add || e.op() == Op::max) {
    return make(e.op(), in_order(e.operand(0), order), in_order(e.operand(1), order));
  }
  const bool is_halved_sum = e.op() == Op::div && e.operand(1).is(2);
  return is_halved_sum ? in_order(e.operand(0), order) / 2 : simplify(e, {}, order);
}

}  // namespace

std::optional<Expr> r0_formula(const expr::SparseMatrix& f, const expr::SparseMatrix& v,
                               const DiseaseFree& found, const Vector& order) {
  const std::size_t n = found.parts.infected.size();
  if (n > most_infected || found.is_periodic) return std::nullopt;
  try {
    const FormulaMatrix k = reduced_matrix(f, v, n);
    for (const auto method :
         {trace_of_rank_one, largest_of_triangular, root_of_round_trips, root_of_quadratic}) {
      const std::optional<Expr> formula = method(k);
      if (!formula || !is_readable(*formula)) continue;
      if (std::abs(evaluate(*formula, found.point) - found.test.r0) <= r0_agreement * found.test.r0)
        return in_order(*formula, order);
    }
  } catch (const expr::Intractable&) {
    return std::nullopt;
  }
  return std::nullopt;
}

}  // namespace episweep::audit
