#include "stats/prcc.hpp"

#include <utility>

namespace episweep::stats {
namespace {

double partial_correlation(const Fit& fit, int input) {
  const double left_by_others = fit.unique_shares[input] + fit.unexplained;
  constexpr double round_off = 1e-12;  // A smaller share of the variance is not real.
  if (!(left_by_others > round_off)) return undefined;
  return std::copysign(std::sqrt(fit.unique_shares[input] / left_by_others), fit.slopes[input]);
}

double fisher_margin(const std::vector<Fit>& replicates, int input) {
  std::vector<double> values;
  values.reserve(replicates.size());
  for (const Fit& fit : replicates) values.push_back(std::atanh(partial_correlation(fit, input)));
  return jackknife_margin(values);
}

Columns centred_ranks(const std::vector<const Ranks*>& columns) {
  const auto mean = static_cast<std::uint32_t>(columns[0]->size());
  return {mean, static_cast<int>(columns.size()),
          [=](int column, std::int64_t first, std::span<double> values) {
            const std::uint32_t* const ranks = columns[column]->data() + first;
#pragma omp simd
            for (std::size_t i = 0; i < values.size(); ++i)
              values[i] = static_cast<std::int32_t>(ranks[i] - mean);
          }};
}

/// Ranks the values again without those from `first` to `end`, using only their old `ranks`.
Ranks ranks_without(const Ranks& ranks, std::int64_t first, std::int64_t end) {
  Ranks left_out(2 * ranks.size());  // For each rank, how much those values add to it.
  for (std::int64_t i = first; i < end; ++i) ++left_out[ranks[i]];
  for (std::uint32_t below = 0; std::uint32_t& count : left_out)
    below += std::exchange(count, 2 * below + count);
  Ranks rest = ranks;
  rest.erase(rest.begin() + first, rest.begin() + end);
  for (std::uint32_t& rank : rest) rank -= left_out[rank];
  return rest;
}

}  // namespace

std::vector<RankRegression> regress_ranks(const std::vector<const Ranks*>& columns, int inputs,
                                          const Workers& workers) {
  const std::int64_t all_rows = std::ssize(*columns[0]);
  // Ranking again is slow, so this jackknife uses only enough rows and groups for a stable margin.
  constexpr int min_rows = 2048, rows_per_input = 16, jackknife_groups = 32;
  const std::int64_t rows =
      std::min<std::int64_t>(all_rows, std::max(min_rows, rows_per_input * inputs));
  const std::int64_t groups = std::min<std::int64_t>(jackknife_groups, rows);
  std::vector<RankRegression> regressions;
  for (Regression& whole : regress(centred_ranks(columns), inputs, workers)) {
    regressions.push_back(
        {std::move(whole), std::vector<Fit>(groups), static_cast<double>(rows) / all_rows});
  }
  std::vector<Ranks> heads(columns.size());
  workers.for_each(std::ssize(columns), [&](std::int64_t c) {
    heads[c] = ranks_of(std::vector<double>(columns[c]->begin(), columns[c]->begin() + rows), {});
  });
  workers.for_each(groups, [&](std::int64_t group) {
    std::vector<Ranks> rest(heads.size());
    std::vector<const Ranks*> pointers(heads.size());
    for (std::size_t c = 0; c < heads.size(); ++c) {
      rest[c] = ranks_without(heads[c], rows * group / groups, rows * (group + 1) / groups);
      pointers[c] = &rest[c];
    }
    for (int response = 0; Fit & fit : fit_once(centred_ranks(pointers), inputs)) {
      regressions[response++].reranked[group] = std::move(fit);
    }
  });
  return regressions;
}

Estimate prcc(const RankRegression& of_ranks, int input) {
  const double r = partial_correlation(of_ranks.fit, input);
  if (std::isnan(r)) return {};
  if (of_ranks.degrees_of_freedom < 2) return {r, -1, 1};
  // The classical margin assumes residuals of even spread, which a model's seldom have. One
  // jackknife overlooks the ranking, and the other rare events. So the widest is taken.
  const double classical = normal_limit / std::sqrt(of_ranks.degrees_of_freedom - 1);
  const double reranked =
      fisher_margin(of_ranks.reranked, input) * std::sqrt(of_ranks.reranked_share);
  const double margin =
      std::fmax(classical, std::fmax(fisher_margin(of_ranks.replicates, input), reranked));
  return {r, std::tanh(std::atanh(r) - margin), std::tanh(std::atanh(r) + margin)};
}

double prcc_p(const Regression& of_ranks, int input) {
  const double r = partial_correlation(of_ranks.fit, input);
  const double freedom = of_ranks.degrees_of_freedom;
  return student_p(r * std::sqrt(freedom / ((1 - r) * (1 + r))), freedom);
}

}  // namespace episweep::stats
