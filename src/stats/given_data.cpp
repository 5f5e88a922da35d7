#include "stats/given_data.hpp"

#include <algorithm>

#include "stats/dependence.hpp"
#include "stats/first_order.hpp"
#include "stats/monotonic.hpp"
#include "stats/pawn.hpp"
#include "stats/prcc.hpp"
#include "stats/src.hpp"

namespace episweep::stats {
namespace {

void read_whole(const Columns& columns, int column, std::span<double> values,
                const Workers& workers) {
  constexpr std::int64_t piece = 1 << 17;  // Each task reads 1 MiB.
  workers.for_each((columns.rows + piece - 1) / piece, [&](std::int64_t i) {
    columns.read(column, i * piece,
                 values.subspan(i * piece, std::min(piece, columns.rows - i * piece)));
  });
}

}  // namespace

GivenData::GivenData(Columns inputs, PointLayout layout, bool drawn_freely, const Workers& workers)
    : columns_(std::move(inputs)), layout_(layout), workers_(workers), inputs_(columns_.count) {
  workers.outer(columns_.rows).for_each(columns_.count, [&](std::int64_t column) {
    std::vector<double> values(columns_.rows);
    read_whole(columns_, static_cast<int>(column), values, workers);
    if (std::ranges::adjacent_find(values, std::not_equal_to()) == values.end()) return;
    inputs_[column] = {static_cast<int>(column), ranks_of(values, workers), scale_of(values)};
  });
  std::erase_if(inputs_, [](const Input& input) { return input.ranks.empty(); });
  regressors_ = static_cast<int>(inputs_.size());
  if (drawn_freely) return;

  const auto read = [&](int j, std::int64_t first, std::span<double> values) {
    columns_.read(inputs_[j].column, first, values);
  };
  const Dependence dependence = find_dependence({columns_.rows, regressors_, read});
  std::vector<bool> is_redundant(columns_.count);
  for (int j = 0; j < regressors_; ++j) {
    inputs_[j].is_dependent = dependence.is_dependent[j];
    is_redundant[inputs_[j].column] = dependence.is_redundant[j];
  }
  regressors_ -= static_cast<int>(std::ranges::stable_partition(inputs_, [&](const Input& input) {
                                    return !is_redundant[input.column];
                                  }).size());
}

std::vector<Regression> GivenData::regress_values(
    const std::vector<std::vector<double>>& responses) const {
  const int inputs = regressors_;
  const auto read = [&](int column, std::int64_t first, std::span<double> values) {
    if (column < inputs) {
      columns_.read(inputs_[column].column, first, values);
      inputs_[column].scale.apply(values);
    } else {
      std::copy_n(&responses[column - inputs][first], values.size(), values.begin());
    }
  };
  return regress({columns_.rows, inputs + static_cast<int>(responses.size()), read}, inputs,
                 workers_);
}

std::vector<GivenDataIndices> GivenData::indices(std::vector<std::vector<double>> responses) const {
  const Estimates blank(columns_.count);
  const std::vector<double> none(columns_.count, undefined);
  std::vector<GivenDataIndices> all(responses.size(), {blank, blank, blank, blank, none, none,
                                                       std::vector<double>(columns_.count)});
  if (inputs_.empty()) return all;

  // Ranked before they are centred, which would make ties of values that are tiny beside the mean.
  std::vector<Ranks> ranks(responses.size());
  workers_.outer(columns_.rows).for_each(std::ssize(responses), [&](std::int64_t r) {
    ranks[r] = ranks_of(responses[r], workers_);
  });
  workers_.for_each(std::ssize(responses),
                    [&](std::int64_t r) { scale_of(responses[r]).apply(responses[r]); });
  std::vector<const Ranks*> ranked;
  ranked.reserve(inputs_.size() + ranks.size());
  for (const Input& input : std::span(inputs_).first(regressors_)) ranked.push_back(&input.ranks);
  for (const Ranks& response : ranks) ranked.push_back(&response);
  const auto of_ranks = regress_ranks(ranked, regressors_, workers_);
  const bool ranks_only = layout_ == PointLayout::grid;
  const auto of_values = ranks_only ? std::vector<Regression>() : regress_values(responses);

  workers_.for_each(std::ssize(responses) * std::ssize(inputs_), [&](std::int64_t task) {
    const std::int64_t r = task / std::ssize(inputs_);
    const auto j = static_cast<int>(task % std::ssize(inputs_));
    const Input& input = inputs_[j];
    all[r].dependent[input.column] = input.is_dependent;
    if (!input.is_dependent) {
      all[r].prcc[input.column] = prcc(of_ranks[r], j);
      all[r].prcc_p[input.column] = prcc_p(of_ranks[r], j);
      if (!ranks_only) all[r].src[input.column] = src(of_values[r], j);
    }
    all[r].non_monotonic[input.column] = non_monotonic_share(input.ranks, ranks[r]);
    if (ranks_only) return;
    all[r].pawn[input.column] = pawn(input.ranks, ranks[r]);
    all[r].first_order[input.column] = first_order(input.ranks, responses[r], layout_);
  });
  return all;
}

}  // namespace episweep::stats
