#include "sample/sampler.hpp"

#include "sample/efast.hpp"
#include "sample/latin_hypercube.hpp"
#include "sample/morris.hpp"
#include "sample/quantile.hpp"
#include "sample/random.hpp"
#include "sample/sobol_points.hpp"
#include "support/assert.hpp"

namespace episweep::sample {
namespace {

using Eigen::MatrixXd;
using Rows = Sampler::Rows;

Rows listed_rows(const Design& design) {
  return [design](std::int64_t first, std::int64_t count) {
    MatrixXd rows(count, design.inputs.size());
    for (int j = 0; j < rows.cols(); ++j) {
      const ListedColumn column(design, j);
      for (std::int64_t i = 0; i < count; ++i) rows(i, j) = column[first + i];
    }
    return rows;
  };
}

/// Takes points of the unit cube to the inputs' values. Shares are gamma variables over their sum.
Rows distributed(Design design, Rows points) {
  for (const Shares& shares : design.shares) {
    for (std::size_t k = 0; k < shares.inputs.size(); ++k)
      design.inputs[shares.inputs[k]].distribution = {Gamma{shares.alpha[k], 1}};
  }
  std::vector<QuantileFunction> quantiles;
  for (const Input& input : design.inputs) {
    quantiles.push_back(fast_quantile_function(input.distribution));
  }
  return [quantiles, all_shares = design.shares, points = std::move(points)](std::int64_t first,
                                                                             std::int64_t count) {
    MatrixXd rows = points(first, count);
    for (Eigen::Index j = 0; j < rows.cols(); ++j) {
      const QuantileFunction& quantile = quantiles[j % quantiles.size()];
      for (double& value : rows.col(j)) value = quantile(value);
    }
    for (Eigen::Index copy = 0; copy < rows.cols(); copy += std::ssize(quantiles)) {
      for (const Shares& shares : all_shares) {
        Eigen::ArrayXd total = Eigen::ArrayXd::Constant(count, std::numeric_limits<double>::min());
        for (const int input : shares.inputs) total += rows.col(copy + input).array();
        for (const int input : shares.inputs) rows.col(copy + input).array() /= total;
      }
    }
    return rows;
  };
}

Rows correlated(const Design& design, Rows points) {
  if (design.correlations.empty()) return points;
  return [copula = *copula_of(design), points = std::move(points)](auto first, auto count) {
    MatrixXd rows = points(first, count);
    correlate(copula, rows);
    return rows;
  };
}

Rows random_points(const Design& design) {
  return [seed = design.seed, inputs = design.inputs.size()](auto first, auto count) {
    MatrixXd points(count, inputs);
    for (int j = 0; j < points.cols(); ++j) {
      Stream{seed, Use::value, j}.fill(first, std::span(points.col(j).data(), count));
    }
    return points;
  };
}

Rows sobol_points(const Design& design, int copies) {
  return std::bind_front(&SobolPoints::points,
                         SobolPoints(copies * static_cast<int>(design.inputs.size()), design.seed));
}

/// For each input, the place of its factor.
std::vector<int> factor_of_each_input(const Design& design) {
  std::vector<int> places(design.inputs.size());
  for (int place = 0; const Group& factor : factors_of(design)) {
    for (const int input : factor.inputs) places[input] = place;
    ++place;
  }
  return places;
}

/// A base point is two points, A and B. Its rows are A; A with each factor in turn from B; for
/// second order, B with each factor in turn from A; and B.
Rows saltelli_rows(const Design& design) {
  return [pairs = distributed(design, sobol_points(design, 2)), block = rows_per_block(design),
          factor_of = factor_of_each_input(design),
          factors = std::ssize(factors_of(design))](std::int64_t first, std::int64_t count) {
    const MatrixXd bases = pairs(first / block, (first % block + count) / block + 1);
    const Eigen::Index inputs = bases.cols() / 2;
    MatrixXd rows(count, inputs);
    for (std::int64_t i = 0; i < count; ++i) {
      const std::int64_t base = (first % block + i) / block;
      const std::int64_t place = (first % block + i) % block;
      const bool mostly_b = place > factors;
      const std::int64_t swapped = place == block - 1 ? -1 : place - 1 - (mostly_b ? factors : 0);
      for (Eigen::Index j = 0; j < inputs; ++j) {
        rows(i, j) = bases(base, mostly_b != (factor_of[j] == swapped) ? inputs + j : j);
      }
    }
    return rows;
  };
}

Rows morris_rows(const Design& design) {
  return distributed(
      design, [design, factors = factors_of(design)](std::int64_t first, std::int64_t count) {
        const std::int64_t block = std::ssize(factors) + 1;
        MatrixXd points(count, design.inputs.size());
        MorrisPath path;
        for (std::int64_t row = first; row < first + count; ++row) {
          if (row == first || row % block == 0)
            path = morris_path(design, static_cast<int>(factors.size()), row / block);
          for (std::int64_t to_make = row % block; const int factor : path.order) {
            const bool has_moved = to_make-- > 0;
            for (const int input : factors[factor].inputs) {
              const auto [from, to, place] = path.moves[input];
              points(row - first, input) = level_probability(
                  design.inputs[input].distribution, has_moved ? to : from, design.levels, place);
            }
          }
        }
        return points;
      });
}

Rows rows_of(const Design& design) {
  if (design.inputs.empty()) return listed_rows(design);
  EPISWEEP_ASSERT(design.method != Method::posterior);
  switch (design.method) {
    case Method::grid:
    case Method::posterior:
    case Method::file: break;
    case Method::lhs:
      return distributed(design, std::bind_front(&LatinHypercube::points, LatinHypercube(design)));
    case Method::random: return distributed(design, correlated(design, random_points(design)));
    case Method::qmc: return distributed(design, correlated(design, sobol_points(design, 1)));
    case Method::sobol: return saltelli_rows(design);
    case Method::morris: return morris_rows(with_even_weights(design));
    case Method::efast: return distributed(design, std::bind_front(efast_points, design));
  }
  return listed_rows(design);
}

}  // namespace

struct Sampler::Parts {
  Rows rows;
};

Sampler::Sampler(const Design& design) : Sampler(rows_of(design)) {}
Sampler::Sampler(Rows rows) : parts_(std::make_shared<Parts>(Parts{std::move(rows)})) {}

Eigen::MatrixXd Sampler::rows(std::int64_t first, std::int64_t count) const {
  return parts_->rows(first, count);
}

Sampler before_data(const Design& design) {
  return is_posterior(design) ? Sampler(prior_of(design, design.samples)) : Sampler(design);
}

}  // namespace episweep::sample
