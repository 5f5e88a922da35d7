#include "solve/steady/next_generation_matrix.hpp"

#include <cmath>

#include "expr/overflow.hpp"
#include "solve/sparse_lu.hpp"
#include "solve/steady/spectral_radius.hpp"

namespace episweep::solve {

using expr::Expr;
using expr::Vector;

model::Matrices without_dead_ends(model::Matrices matrices, const model::Infection& infection) {
  const int size = static_cast<int>(infection.infected.size());
  for (int state = size - infection.added; state < size; ++state) {
    Expr effects;
    for (const expr::SparseMatrix* matrix : {&matrices.f, &matrices.v}) {
      for (const expr::Entry& entry : *matrix)
        effects += entry.column == state ? abs(entry.value) : 0;
    }
    for (expr::Entry& entry : matrices.v) {
      if (entry.row == state && entry.column == state) entry.value += equal(effects, 0);
    }
  }
  return matrices;
}

Expr has_right_signs(const model::Matrices& matrices) {
  constexpr double rounding = 1e-12;
  Expr lowest;
  Expr largest;
  for (const expr::Entry& entry : matrices.f) {
    lowest = lesser(entry.value, lowest);
    largest = greater(entry.value, largest);
  }
  for (const expr::Entry& entry : matrices.v) {
    if (entry.row == entry.column) {
      largest = greater(entry.value, largest);
    } else {
      lowest = lesser(-entry.value, lowest);
    }
  }
  return lowest >= -rounding * largest;
}

NextGenerationMatrix::NextGenerationMatrix(model::Matrices matrices,
                                           const model::Infection& infection) {
  const int infected = static_cast<int>(infection.infected.size());
  matrices = without_dead_ends(std::move(matrices), infection);
  for (expr::SparseMatrix* matrix : {&matrices.f, &matrices.v}) {
    const Vector values = without_overflow(values_of(*matrix));
    for (std::size_t k = 0; k < values.size(); ++k) (*matrix)[k].value = values[k];
  }
  for (expr::Entry& entry : matrices.v) entry.value = -entry.value;
  const SparseLu v(0, matrices.v, infected);
  dies_out = v.has_positive_pivots();

  std::vector<int> entered;
  for (const expr::Entry& entry : matrices.f) {
    if (entered.empty() || entered.back() != entry.row) entered.push_back(entry.row);
  }
  size = static_cast<int>(entered.size());
  for (const int state : entered) {
    Vector one_case(infected);
    one_case[state] = 1;
    const Vector time_spent = v.solve(one_case);
    Vector offspring(infected);
    for (const auto& [row, column, rate] : matrices.f) offspring[row] += rate * time_spent[column];
    for (const int row : entered) entries.push_back(offspring[row]);
  }
}

Expr effective_reproduction_number(const model::Model& model, const model::NextGeneration& parts) {
  const NextGenerationMatrix matrix(parts.current, *model.infection);
  return select(matrix.dies_out, spectral_radius(matrix.entries, matrix.size), NAN);
}

}  // namespace episweep::solve
