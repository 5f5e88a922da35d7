#include "study/strata/index_space.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <ranges>

#include "study/limits.hpp"
#include "support/assert.hpp"
#include "support/format.hpp"

namespace episweep::study {
namespace {

using expr::Expr;

/// Marks an array that already has an element for each point.
constexpr IndexSet on_the_points = IndexSet{1} << max_indices;

double sparse_value(const DataValues& data, std::int64_t place) {
  const auto found = std::ranges::lower_bound(*data.positions, place);
  const bool is_listed = found != data.positions->end() && *found == place;
  return is_listed ? data.values[found - data.positions->begin()] : 0;
}

}  // namespace

TooManyPoints::TooManyPoints(double count)
    : std::runtime_error(fmt::format("this takes {:.3g} terms, more than the limit of {}", count,
                                     format_count(max_terms))) {}

void Points::keep(const std::vector<bool>& is_kept) {
  for (std::vector<int>& column : coordinates) {
    if (column.empty()) continue;
    int kept = 0;
    for (int k = 0; k < count; ++k) {
      if (is_kept[k]) column[kept++] = column[k];
    }
    column.resize(kept);
  }
  count = static_cast<int>(std::ranges::count(is_kept, true));
}

int IndexSpace::push_index(int extent) {
  EPISWEEP_ASSERT(extents_.size() < max_indices);
  extents_.push_back(extent);
  return static_cast<int>(extents_.size()) - 1;
}

Expr IndexSpace::add_placeholder(Placeholder placeholder) {
  for (const Expr& symbol : symbols_) {
    const Placeholder& known = placeholders_.at(symbol);
    if (known.index == placeholder.index && known.reference == placeholder.reference) return symbol;
  }
  symbols_.push_back(expr::symbol("indexed#" + std::to_string(symbols_.size())));
  placeholders_[symbols_.back()] = std::move(placeholder);
  return symbols_.back();
}

Expr IndexSpace::position(int index) { return add_placeholder({IndexSet{1} << index, index}); }

Expr IndexSpace::element(const Reference& reference) {
  if (!reference.sparse && reference.array.size() == 1) return reference.array;
  Placeholder placeholder{.reference = reference};
  for (const Coordinate& coordinate : reference.at) {
    if (coordinate.index != Coordinate::fixed)
      placeholder.indices |= IndexSet{1} << coordinate.index;
  }
  return placeholder.indices == 0 ? leaf_at(placeholder, {}) : add_placeholder(placeholder);
}

Expr IndexSpace::element(const Expr& array, IndexSet indices) {
  Reference reference{array};
  for (int index = 0; index < max_indices; ++index) {
    if (!has_index(indices, index)) continue;
    reference.extents.push_back(extent(index));
    reference.at.push_back({index});
  }
  return element(reference);
}

expr::NodeMap<IndexSet> IndexSpace::index_sets(const expr::Vector& nodes) const {
  expr::NodeMap<IndexSet> sets;
  for (const Expr& node : nodes) {
    IndexSet set = placeholders_.contains(node) ? placeholders_.at(node).indices : 0;
    for (const Expr& operand : node.operands()) set |= sets[operand];
    sets[node] = set;
  }
  return sets;
}

IndexSet IndexSpace::indices_of(const Expr& e) const {
  return placeholders_.empty() ? 0 : index_sets(expr::nodes_of({e}))[e];
}

bool IndexSpace::is_constant(const Expr& e) const {
  return std::ranges::all_of(expr::symbols_of({e}), [&](const Expr& symbol) {
    return placeholders_.contains(symbol) && is_known(placeholders_.at(symbol).reference.array);
  });
}

bool IndexSpace::depends_on_time(const Expr& e) const {
  expr::Vector parts{e};
  for (const auto& [symbol, placeholder] : placeholders_)
    parts.push_back(placeholder.reference.array);
  return depends_on(parts, {expr::time()});
}

const Reference* IndexSpace::reference(const Expr& e) const {
  const auto found = placeholders_.find(e);
  const bool is_array = found != placeholders_.end() && found->second.index == Coordinate::fixed;
  return is_array ? &found->second.reference : nullptr;
}

double IndexSpace::grid_size(IndexSet indices) const {
  double size = (indices & on_the_points) != 0 ? HUGE_VAL : 1;
  for (int index = 0; index < max_indices; ++index)
    size *= has_index(indices, index) ? extent(index) : 1;
  return size;
}

Points IndexSpace::crossed(Points points, IndexSet indices) const {
  if (const double count = points.count * grid_size(indices); count > max_terms)
    throw TooManyPoints(count);
  for (int index = 0; index < max_indices; ++index) {
    if (!has_index(indices, index)) continue;
    const int count = points.count * extent(index);
    for (std::vector<int>& column : points.coordinates) {
      std::vector<int> longer;
      for (const int coordinate : column) longer.insert(longer.end(), extent(index), coordinate);
      column = std::move(longer);
    }
    std::vector<int>& own = points.coordinates[index];
    own.resize(points.count = count);
    for (int k = 0; k < count; ++k) own[k] = k % extent(index);
  }
  return points;
}

std::vector<int> IndexSpace::places(const Points& points, IndexSet indices) const {
  std::vector<int> places(points.count);
  for (int index = 0; index < max_indices; ++index) {
    for (int k = 0; has_index(indices, index) && k < points.count; ++k)
      places[k] = places[k] * extent(index) + points.coordinates[index][k];
  }
  return places;
}

Expr IndexSpace::leaf_at(const Placeholder& placeholder, const Points& points) const {
  if (placeholder.index != Coordinate::fixed) {
    const std::vector<int>& column = points.coordinates[placeholder.index];
    return expr::data({column.begin(), column.end()}) + 1;
  }
  const auto& [array, sparse, extents, at] = placeholder.reference;
  if (placeholder.indices == on_the_points) return array;
  std::vector<std::int64_t> places(points.count);
  for (std::size_t d = 0; d < at.size(); ++d) {
    for (int k = 0; k < points.count; ++k) {
      const int base = at[d].index == Coordinate::fixed ? 0 : points.coordinates[at[d].index][k];
      places[k] = places[k] * extents[d] + std::clamp(base + at[d].offset, 0, extents[d] - 1);
    }
  }
  if (!is_known(array)) return gather(array, array.size(), {places.begin(), places.end()});
  std::vector<double> values(points.count);
  std::ranges::transform(
      places, values.begin(), [&, &array = array, &sparse = sparse](std::int64_t place) {
        return sparse ? sparse_value(*sparse, place) : value_at(array, static_cast<int>(place));
      });
  return expr::data(std::move(values));
}

expr::Vector IndexSpace::at(const expr::Vector& roots, const Points& points) const {
  const expr::Vector nodes = expr::nodes_of(roots);
  expr::NodeMap<IndexSet> sets = index_sets(nodes);
  expr::NodeMap<bool> is_needed;
  for (const Expr& root : roots) is_needed[root] = true;
  std::map<IndexSet, expr::Vector> on_smaller_grids;
  expr::Vector here;
  for (const Expr& node : std::views::reverse(nodes)) {
    if (!is_needed[node] || sets[node] == 0) continue;
    if (!node.is_symbol() && grid_size(sets[node]) < points.count) {
      on_smaller_grids[sets[node]].push_back(node);
      continue;
    }
    here.push_back(node);
    for (const Expr& operand : node.operands()) is_needed[operand] = true;
  }
  expr::Substitution arrays;
  for (const auto& [indices, parts] : on_smaller_grids) {
    const Points grid = crossed({}, indices);
    for (int k = 0; const Expr& array : at(parts, grid))
      arrays[parts[k++]] = gather(array, grid.count, places(points, indices));
  }
  const auto array_of = [&](const Expr& node) { return sets[node] == 0 ? node : arrays.at(node); };
  for (const Expr& node : std::views::reverse(here)) {
    const auto& [a, b, c] = node.node()->operands;
    arrays[node] = node.is_symbol() ? leaf_at(placeholders_.at(node), points)
                                    : make(node.op(), array_of(a), array_of(b), array_of(c));
  }
  expr::Vector results(roots.size());
  std::ranges::transform(roots, results.begin(), array_of);
  return results;
}

Expr IndexSpace::at(const Expr& e, const Points& points) const {
  return placeholders_.empty() ? e : at(expr::Vector{e}, points).front();
}

std::pair<Expr, Expr> IndexSpace::onto(Expr e, const Reference& target) {
  if (target.at.empty()) return {e, 1};
  Points points;
  for (const int extent : target.extents) points.count *= extent;
  std::vector<double> is_selected(points.count, 1);
  int stride = points.count;
  for (std::size_t d = 0; d < target.at.size(); ++d) {
    const auto [index, offset] = target.at[d];
    stride /= target.extents[d];
    for (int k = 0; k < points.count; ++k) {
      const int wanted = k / stride % target.extents[d] - offset;
      int found = 0;
      if (index != Coordinate::fixed) {
        std::vector<int>& column = points.coordinates[index];
        if (std::ssize(column) == k) column.push_back(std::clamp(wanted, 0, extent(index) - 1));
        found = column[k];
      }
      if (found != wanted) is_selected[k] = 0;
    }
  }
  // What a state loses in proportion to itself stays a function of the same element, where the
  // stiff method can see it.
  for (const Expr& symbol : expr::Vector(symbols_)) {
    const Reference& own = placeholders_.at(symbol).reference;
    if (own.at != target.at || own.extents != target.extents || is_known(own.array)) continue;
    e = substitute(
        e, {{symbol, add_placeholder({.indices = on_the_points, .reference = {own.array}})}});
  }
  return {at(e, points), expr::data(std::move(is_selected))};
}

}  // namespace episweep::study
