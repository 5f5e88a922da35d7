// The indices that need no special design: any sample of inputs and responses will do.
#pragma once

#include "stats/first_order.hpp"
#include "stats/ranks.hpp"
#include "stats/regression.hpp"
#include "stats/scale.hpp"

namespace episweep::stats {

/// An entry for each input. Those of an input that does not vary are NaN.
struct GivenDataIndices {
  Estimates prcc, src, pawn, first_order;
  std::vector<double> prcc_p, non_monotonic;
  /// 1 for an input that follows from others, and so has no `prcc` or `src`; otherwise 0.
  std::vector<double> dependent;
};

/// A sample of inputs, ranked once for any number of responses. It keeps four bytes a value.
class GivenData {
 public:
  /// The rows must be in random order, and at least two more than the inputs. For a grid,
  /// `src`, `pawn` and `first_order` stay NaN. Inputs that are `drawn_freely` are known not to
  /// follow from each other.
  GivenData(Columns inputs, PointLayout layout, bool drawn_freely, const Workers& workers);

  /// Each response has a finite value for each row, and is not constant.
  std::vector<GivenDataIndices> indices(std::vector<std::vector<double>> responses) const;

 private:
  struct Input {
    int column = 0;
    Ranks ranks;  ///< Empty if it does not vary.
    Scale scale;
    bool is_dependent = false;
  };

  std::vector<Regression> regress_values(const std::vector<std::vector<double>>& responses) const;

  Columns columns_;
  PointLayout layout_;
  Workers workers_;
  std::vector<Input> inputs_;  ///< Those that vary.
  int regressors_ = 0;         ///< The number of leading ones that are independent.
};

}  // namespace episweep::stats
