// Correlations come from ranking normal scores, which for the whole design would need all of it
// in memory. So the rows are cut into groups of about a thousand, and ranked within a group. A
// rank picks a band of strata, and the groups share out each band's strata by a permutation.
#include "sample/latin_hypercube.hpp"

#include "sample/quantile.hpp"
#include "sample/random.hpp"

namespace episweep::sample {
namespace {

/// Large enough for accurate correlations, and small enough to sort quickly.
constexpr std::int64_t least_group_size = 1024;

std::vector<double> normal_scores(std::int64_t size) {
  std::vector<double> scores(size);
  for (std::int64_t i = 0; i < size; ++i) scores[i] = normal_quantile((i + 0.5) / size);
  return scores;
}

}  // namespace

LatinHypercube::LatinHypercube(const Design& design)
    : seed_(design.seed),
      samples_(design.samples),
      inputs_(static_cast<int>(design.inputs.size())),
      copula_(*copula_of(design)),
      groups_(std::max<std::int64_t>(1, samples_ / least_group_size)),
      group_size_(samples_ / groups_),
      larger_groups_(samples_ % groups_),
      scores_{normal_scores(group_size_), normal_scores(group_size_ + 1)} {}

std::int64_t LatinHypercube::start_of(std::int64_t group) const {
  return group * group_size_ + std::min(group, larger_groups_);
}

std::int64_t LatinHypercube::group_of(std::int64_t row) const {
  return row < start_of(larger_groups_) ? row / (group_size_ + 1)
                                        : (row - larger_groups_) / group_size_;
}

Eigen::MatrixXd LatinHypercube::correlated_strata(std::int64_t group) const {
  const bool larger = group < larger_groups_;
  const std::int64_t size = group_size_ + larger;
  Eigen::MatrixXd scores(size, copula_.inputs.size());
  for (int j = 0; j < scores.cols(); ++j) {
    const Permutation order(size, {seed_, Use::scores, copula_.inputs[j], group});
    for (int i = 0; i < size; ++i) scores(i, j) = scores_[larger][order(i)];
  }
  scores = correlated_scores(copula_, scores);

  // The middle band is the larger groups' own, and has a stratum for each of them.
  const std::int64_t middle = group_size_ / 2;
  Eigen::MatrixXd strata(size, scores.cols());
  std::vector<std::pair<double, int>> sorted(size);
  for (int j = 0; j < scores.cols(); ++j) {
    for (int i = 0; i < size; ++i) sorted[i] = {scores(i, j), i};
    std::ranges::sort(sorted);
    for (std::int64_t rank = 0; rank < size; ++rank) {
      const std::int64_t band = rank + (!larger && rank >= middle);
      const std::int64_t start =
          band <= middle ? band * groups_ : (band - 1) * groups_ + larger_groups_;
      const Permutation share(band == middle ? larger_groups_ : groups_,
                              {seed_, Use::strata, copula_.inputs[j], band});
      strata(sorted[rank].second, j) = static_cast<double>(start + share(group));
    }
  }
  return strata;
}

Eigen::MatrixXd LatinHypercube::points(std::int64_t first, std::int64_t count) const {
  Eigen::MatrixXd strata(count, inputs_);
  Eigen::MatrixXd within(count, inputs_);
  for (int j = 0; j < inputs_; ++j) {
    Permutation(samples_, {seed_, Use::strata, j})
        .fill(first, std::span(strata.col(j).data(), count));
    Stream{seed_, Use::value, j}.fill(first, std::span(within.col(j).data(), count));
  }
  for (std::int64_t row = first; !copula_.inputs.empty() && row < first + count;) {
    const std::int64_t group = group_of(row);
    const std::int64_t rows = std::min(start_of(group + 1), first + count) - row;
    strata(Eigen::seqN(row - first, rows), copula_.inputs) =
        correlated_strata(group).middleRows(row - start_of(group), rows);
    row += rows;
  }
  // The margin keeps rounding from pushing a point into the next stratum.
  const auto size = static_cast<double>(samples_);
  constexpr double round_off = 0x1p-46;
  const double margin = size * round_off;
  strata.array() = (strata.array() + (margin + (1 - 2 * margin) * within.array())) / size;
  return strata;
}

}  // namespace episweep::sample
