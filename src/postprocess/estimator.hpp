// The indices that a study's design calls for, from columns of its runs.
#pragma once

#include <map>

#include "postprocess/statistics.hpp"
#include "sample/design.hpp"
#include "stats/given_data.hpp"

namespace episweep::postprocess {

/// A value for each row of the design; NaN for a run that is left out.
using Response = std::vector<double>;

struct ResponseIndices {
  IndexStatus status = IndexStatus::not_analysed;
  std::int64_t runs = 0;  ///< The number of runs that the indices use.
  std::map<std::string, stats::Estimates> indices;
  std::vector<double> prcc_p, non_monotonic, dependent;  ///< Empty without `prcc`.
  double effective_samples = stats::undefined;           ///< Kish's number, for the variance.
};

/// Fills `values` with an input's, from row `first` of the design on. Threads may call at once.
using ReadInput = std::function<void(int input, std::int64_t first, std::span<double> values)>;

class Estimator {
 public:
  /// The design must outlive it.
  Estimator(const sample::Design& design, ReadInput read_input, const Workers& workers)
      : design_(design), read_input_(std::move(read_input)), workers_(workers) {}

  /// `errors` has each response's numerical error, or NaN. A result does not depend on which other
  /// responses come with it.
  std::vector<ResponseIndices> operator()(std::vector<Response> responses,
                                          const std::vector<double>& errors);

 private:
  using Mask = std::vector<std::uint8_t>;  ///< For each block of rows, whether it is used.

  IndexStatus status_of(const Response& kept, double error) const;
  /// Whether there are as many runs as a full grid has, and that is the design.
  bool is_whole_grid(const Response& kept) const;
  void estimate(std::vector<Response> responses, std::vector<Mask> masks,
                std::vector<ResponseIndices>& results);
  void from_given_data(const Mask& mask, std::vector<Response> responses,
                       const std::vector<ResponseIndices*>& results);
  void from_blocks(const Mask& mask, Response response, ResponseIndices& result) const;

  const sample::Design& design_;
  ReadInput read_input_;
  Workers workers_;

  // Ranking is most of the work, so the ranks are reused while the same runs are left out.
  Mask ranked_for_;
  std::optional<stats::GivenData> ranked_;
};

/// Whether the design's indices are PRCC and its like, which treat the rows one by one.
bool uses_given_data(const sample::Design& design);

}  // namespace episweep::postprocess
