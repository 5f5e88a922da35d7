#include "study/strata/contraction.hpp"

#include <algorithm>
#include <ranges>

#include "study/limits.hpp"

namespace episweep::study {
namespace {

using expr::Expr;
using expr::Op;

struct Factor {
  enum class Role { multiplies, divides, selects };
  Expr value;
  Role role;
  IndexSet indices;
  bool is_constant;
};
using Factors = std::vector<Factor>;
using FactorRole = Factor::Role;

Factors factors_within(const IndexSpace& space, const Expr& product) {
  Factors factors;
  const auto add = [&](const Expr& e, FactorRole role) {
    factors.push_back({e, role, space.indices_of(e), space.is_constant(e)});
  };
  for (std::vector<std::pair<Expr, bool>> waiting{{product, false}}; !waiting.empty();) {
    const auto [e, divides] = waiting.back();
    waiting.pop_back();
    const auto& [a, b, c] = e.node()->operands;
    const bool opens = space.indices_of(e) != 0;
    if (opens && (e.op() == Op::mul || e.op() == Op::div)) {
      waiting.insert(waiting.end(), {{b, divides != (e.op() == Op::div)}, {a, divides}});
    } else if (opens && e.op() == Op::neg) {
      waiting.insert(waiting.end(), {{a, divides}, {-1, false}});
    } else if (opens && e.op() == Op::select && c.is(0) && !divides && space.is_constant(a)) {
      add(a, FactorRole::selects);
      waiting.emplace_back(b, false);
    } else {
      add(e, divides ? FactorRole::divides : FactorRole::multiplies);
    }
  }
  return factors;
}

Expr product_among(const Factors& factors) {
  Expr product = 1;
  for (const Factor& factor : factors) {
    if (factor.role == FactorRole::multiplies) product *= factor.value;
    if (factor.role == FactorRole::divides) product = product / factor.value;
  }
  for (const Factor& factor : factors) {
    if (factor.role == FactorRole::selects) product = select(factor.value, product, 0);
  }
  return product;
}

IndexSet indices_among(const Factors& factors) {
  IndexSet all = 0;
  for (const Factor& factor : factors) all |= factor.indices;
  return all;
}

const Reference* as_sparse(const IndexSpace& space, const Factor& factor) {
  const Reference* reference = space.reference(factor.value);
  return reference != nullptr && reference->sparse && factor.role != FactorRole::divides ? reference
                                                                                         : nullptr;
}

/// The values of its indices at which sparse data has an entry.
Points listed_points(const IndexSpace& space, const Reference& reference) {
  const std::vector<std::int64_t>& positions = *reference.sparse->positions;
  Points points{static_cast<int>(positions.size())};
  std::vector<bool> is_kept(points.count, true);
  std::int64_t stride = 1;
  for (std::size_t d = reference.at.size(); d-- > 0; stride *= reference.extents[d]) {
    const auto [index, offset] = reference.at[d];
    for (int k = 0; k < points.count; ++k) {
      const int wanted = static_cast<int>(positions[k] / stride % reference.extents[d]) - offset;
      int found = 0;
      if (index != Coordinate::fixed) {
        std::vector<int>& column = points.coordinates[index];
        if (std::ssize(column) == k)
          column.push_back(std::clamp(wanted, 0, space.extent(index) - 1));
        found = column[k];
      }
      if (found != wanted) is_kept[k] = false;
    }
  }
  points.keep(is_kept);
  return points;
}

/// All values of `indices`, unless sparse data among the factors leaves fewer.
Points candidate_points(const IndexSpace& space, const Factors& factors, IndexSet indices) {
  const Factor* sparsest = nullptr;
  double fewest = space.grid_size(indices);
  for (const Factor& factor : factors) {
    const Reference* sparse = as_sparse(space, factor);
    if (sparse == nullptr) continue;
    const double count = sparse->sparse->values.size() * space.grid_size(indices & ~factor.indices);
    if (count < fewest) std::tie(sparsest, fewest) = std::pair(&factor, count);
  }
  if (sparsest == nullptr) return space.crossed({}, indices);
  return space.crossed(listed_points(space, *as_sparse(space, *sparsest)),
                       indices & ~sparsest->indices);
}

/// The product of constant factors at the points, of which it drops those where that is zero. With
/// `may_stay_dense`, a few zeros stay, since rows with the same columns are multiplied faster.
std::vector<double> weights_at(const IndexSpace& space, const Factors& constants, Points& points,
                               bool may_stay_dense) {
  std::vector<double> weights(points.count, 1);
  std::vector<bool> is_selected(points.count, true), is_nonzero(points.count, true);
  for (const Factor& factor : points.count > 0 ? constants : Factors()) {
    const Expr values = space.at(factor.value, points);
    for (int k = 0; k < points.count; ++k) {
      const double value = value_at(values, k);
      if (factor.role == FactorRole::selects && value == 0) is_selected[k] = false;
      if (factor.role != FactorRole::divides && value == 0) is_nonzero[k] = false;
      if (factor.role == FactorRole::multiplies) weights[k] *= value;
      if (factor.role == FactorRole::divides) weights[k] /= value;
    }
  }
  const bool stays_dense =
      may_stay_dense && 2 * std::ranges::count(is_nonzero, true) > points.count;
  const std::vector<bool>& is_kept = stays_dense ? is_selected : is_nonzero;
  std::vector<double> kept;
  for (int k = 0; k < points.count; ++k) {
    if (is_kept[k]) kept.push_back(is_nonzero[k] ? weights[k] : 0);
  }
  points.keep(is_kept);
  return kept;
}

/// The sum over one index of factors that all have it.
Expr contracted(IndexSpace& space, const Factors& factors, int index) {
  if (factors.empty()) return space.extent(index);
  Factors constants, varying;
  for (const Factor& factor : factors) (factor.is_constant ? constants : varying).push_back(factor);
  const IndexSet all = indices_among(factors), columns = indices_among(varying);
  const IndexSet rows = all & ~(IndexSet{1} << index);
  if (space.grid_size(rows) > max_terms) throw TooManyPoints(space.grid_size(rows));
  Points points = candidate_points(space, constants, all);
  const bool has_grid = space.grid_size(columns) <= points.count;
  // A size of the population, say, would make the contacts of each town a matrix of its own.
  std::erase_if(constants, [&](const Factor& factor) {
    const bool fits = has_grid && columns != all && (factor.indices & ~columns) == 0 &&
                      factor.role != FactorRole::selects && as_sparse(space, factor) == nullptr;
    if (fits) varying.push_back(factor);
    return fits;
  });
  const std::vector<double> weights = weights_at(space, constants, points, has_grid);
  if (weights.empty()) return 0;
  const Expr product = product_among(varying);
  const auto each = std::views::iota(0, points.count);
  expr::Matrix matrix = expr::matrix_of(
      static_cast<int>(space.grid_size(rows)),
      has_grid ? static_cast<int>(space.grid_size(columns)) : points.count,
      space.places(points, rows),
      has_grid ? space.places(points, columns) : std::vector(each.begin(), each.end()), weights);
  const Expr x = has_grid ? space.on_grid(product, columns) : space.at(product, points);
  return space.element(matrix_product(std::move(matrix), x), rows);
}

/// Variable elimination: one index after another, and first the one with the smallest result.
Expr sum_of_product(IndexSpace& space, Factors factors, IndexSet indices) {
  const auto having = [&](int index) {
    Factors found = factors;
    std::erase_if(found, [&](const Factor& factor) { return !has_index(factor.indices, index); });
    return found;
  };
  std::vector<int> waiting;
  for (int index = max_indices; index-- > 0;) {
    if (has_index(indices, index)) waiting.push_back(index);
  }
  while (!waiting.empty()) {
    const int index = std::ranges::min(waiting, {}, [&](int i) {
      return space.grid_size(indices_among(having(i)) & ~(IndexSet{1} << i));
    });
    std::erase(waiting, index);
    const Expr sum = contracted(space, having(index), index);
    std::erase_if(factors, [&](const Factor& factor) { return has_index(factor.indices, index); });
    factors.push_back({sum, FactorRole::multiplies, space.indices_of(sum), space.is_constant(sum)});
  }
  return product_among(factors);
}

/// `e` as a sum, with the conditions around it moved into its terms.
expr::Vector terms_within(const IndexSpace& space, const Expr& e) {
  expr::Vector terms;
  for (expr::Vector waiting{e}; !waiting.empty();) {
    const Expr part = waiting.back();
    waiting.pop_back();
    const auto& [a, b, c] = part.node()->operands;
    const bool opens = space.indices_of(part) != 0;
    if (opens && (part.op() == Op::add || part.op() == Op::sub)) {
      waiting.insert(waiting.end(), {part.op() == Op::add ? b : -b, a});
    } else if (opens && part.op() == Op::select && c.is(0) && space.is_constant(a)) {
      for (const Expr& term : terms_within(space, b)) terms.push_back(select(a, term, 0));
    } else {
      terms.push_back(part);
    }
  }
  return terms;
}

}  // namespace

Expr sum_over(IndexSpace& space, const Expr& body, IndexSet indices) {
  if (indices == 0) return body;
  Expr sum;
  for (const Expr& term : terms_within(space, body))
    sum += sum_of_product(space, factors_within(space, term), indices);
  return sum;
}

Points support_of(const IndexSpace& space, const Expr& e, IndexSet indices) {
  Factors constants = factors_within(space, e);
  std::erase_if(constants, [](const Factor& factor) { return !factor.is_constant; });
  Points points = candidate_points(space, constants, indices);
  weights_at(space, constants, points, false);
  return points;
}

}  // namespace episweep::study
