// Clusters are split in two for as long as that should predict new points better. Expectation-
// maximisation (Dempster et al. 1977, doi:10.1111/j.2517-6161.1977.tb01600.x) fits each split, and
// then all components together.
#include "calibrate/smc/mixture.hpp"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>

namespace episweep::calibrate::smc {
namespace {

using Eigen::ArrayXd;
using Eigen::ArrayXXd;
using Eigen::MatrixXd;

/// Each adds to the cost of every move, and with more they would cost as much as a small model.
constexpr std::size_t most_components = 48;
/// A few iterations show which start is best, and a proposal need not be the very best fit.
constexpr int trial_iterations = 2, split_iterations = 6, joint_iterations = 5;

struct Cluster {
  MatrixXd points;
  ArrayXd weights;

  double fewest_points() const { return fewest_points_in(points.cols()); }
};

Component component_of(Moments moments, double total) {
  // These keep the covariance positive definite despite rounding, and if all points are one.
  constexpr double relative_jitter = 1e-12, least_variance = 1e-28;
  auto variances = moments.covariance.diagonal().array();
  variances += relative_jitter * variances + least_variance;
  return {moments.count / total, moments.mean, moments.covariance.llt().matrixL()};
}

/// The M step. A component with too few points makes up for them with its `fallback` covariance.
Component refitted(const Cluster& cluster, Moments moments, const MatrixXd& fallback) {
  const double own_share = std::min(moments.count / cluster.fewest_points(), 1.0);
  moments.covariance = own_share * moments.covariance + (1 - own_share) * fallback;
  return component_of(std::move(moments), cluster.weights.sum());
}

struct Fit {
  Mixture mixture;
  ArrayXXd responsibilities;  ///< A column for each component.
  double log_likelihood = 0;  ///< Up to a constant.
};

/// The E step.
Fit fit_of(const Cluster& cluster, Mixture mixture) {
  ArrayXXd terms(cluster.points.rows(), mixture.size());
  for (Eigen::Index k = 0; const Component& component : mixture)
    terms.col(k++) = component.log_height() - component.squared_distances(cluster.points) / 2;
  const double log_likelihood = (normalise_rows(terms) * cluster.weights).sum();
  return {std::move(mixture), std::move(terms), log_likelihood};
}

/// `share` is each point's responsibility for the first of two components.
Fit improved_split(const Cluster& cluster, ArrayXd share, int iterations) {
  Fit fit;
  for (int i = 0; i < iterations; ++i) {
    const Moments first = moments_of(cluster.points, cluster.weights * share);
    const Moments second = moments_of(cluster.points, cluster.weights * (1 - share));
    fit = fit_of(cluster, {refitted(cluster, first, second.covariance),
                           refitted(cluster, second, first.covariance)});
    share = fit.responsibilities.col(0);
  }
  return fit;
}

/// Each point's place along the longest axis, by the power method.
ArrayXd along_longest_axis(const MatrixXd& centred, const MatrixXd& covariance) {
  constexpr int iterations = 20;  // If they do not settle, any of the long axes will do.
  Eigen::Index widest = 0;
  covariance.diagonal().maxCoeff(&widest);
  Eigen::VectorXd axis = covariance.col(widest);
  for (int i = 0; i < iterations; ++i) axis = covariance.lazyProduct(axis.normalized()).eval();
  return centred.lazyProduct(axis);
}

/// The coordinate with the least kurtosis beyond what its skewness implies. Two points have none.
ArrayXd along_most_bimodal(const MatrixXd& centred, const ArrayXd& weights) {
  ArrayXd excess(centred.cols());
  for (Eigen::Index j = 0; j < centred.cols(); ++j) {
    const auto x = centred.col(j).array();
    const auto mean_of = [&](const auto& values) {
      return (weights * values).sum() / weights.sum();
    };
    const double variance = mean_of(x.square()), third = mean_of(x.cube());
    excess[j] = (mean_of(x.square().square()) - third * third / variance) / (variance * variance);
  }
  Eigen::Index best = 0;
  excess.isFinite().select(excess, HUGE_VAL).minCoeff(&best);
  return centred.col(best);
}

/// By how much a fit's log-likelihood overstates that of new points, as in the corrected AIC.
double optimism(const Cluster& cluster, double count) {
  const auto d = static_cast<double>(cluster.points.cols());
  const double n = std::max(count, cluster.fewest_points());
  return d * (d + 3) / 2 * n / (n - d - 2);
}

struct Leaf {
  Cluster cluster;
  Component component;
  Fit split;
  double gain = 0;  ///< Of the split. It is worth making if this is positive.
};

Leaf leaf_of(Cluster cluster, Component component) {
  Leaf leaf{std::move(cluster), std::move(component)};
  const Cluster& own = leaf.cluster;
  const double count = own.weights.sum();
  if (count < 2 * own.fewest_points()) return leaf;

  // The starts look for a ridge, for two modes, and for a core within outliers.
  const Moments moments = moments_of(own.points, own.weights);
  const Component whole = component_of(moments, count);
  const MatrixXd centred = own.points.rowwise() - moments.mean;
  const auto d = static_cast<double>(centred.cols());
  Fit best{.log_likelihood = -HUGE_VAL};
  for (const ArrayXd& side :
       {along_longest_axis(centred, moments.covariance), along_most_bimodal(centred, own.weights),
        ArrayXd(whole.squared_distances(own.points) - d - 2 * std::sqrt(2 * d))}) {
    Fit fit = improved_split(own, (side > 0).cast<double>(), trial_iterations);
    if (fit.log_likelihood > best.log_likelihood) best = std::move(fit);
  }
  if (best.mixture.empty()) return leaf;
  leaf.split = improved_split(own, best.responsibilities.col(0), split_iterations);

  // A margin for the search among starts, and for points that are not quite independent.
  constexpr double caution = 1.5, least_gain = 3;
  double cost = -optimism(own, count);
  for (const Component& part : leaf.split.mixture) cost += optimism(own, part.weight * count);
  leaf.gain =
      leaf.split.log_likelihood - fit_of(own, {whole}).log_likelihood - caution * cost - least_gain;
  if (std::isnan(leaf.gain)) leaf.gain = 0;
  return leaf;
}

/// Points are shared where the parts overlap. A clean cut would leave two shapes that are far from
/// normal, and so call for more cuts.
void split(const Leaf& leaf, std::vector<Leaf>& leaves) {
  constexpr double negligible_share = 1e-3;
  for (int side = 0; side < 2; ++side) {
    const ArrayXd weights = leaf.cluster.weights * leaf.split.responsibilities.col(side);
    const double negligible = negligible_share * weights.maxCoeff();
    std::vector<Eigen::Index> rows;
    for (Eigen::Index i = 0; i < weights.size(); ++i) {
      if (weights[i] > negligible) rows.push_back(i);
    }
    Component part = leaf.split.mixture[side];
    part.weight *= leaf.component.weight;
    leaves.push_back(
        leaf_of({leaf.cluster.points(rows, Eigen::indexing::all), weights(rows)}, part));
  }
}

}  // namespace

Moments moments_of(const MatrixXd& points, const ArrayXd& weights) {
  constexpr double least_count = 1e-100;  // A component may lose all its points.
  const double count = std::max(weights.sum(), least_count);
  const Eigen::VectorXd shares = weights / count;
  Moments moments{count, shares.transpose().lazyProduct(points),
                  MatrixXd(points.cols(), points.cols())};
  const MatrixXd centred = points.rowwise() - moments.mean;
  for (Eigen::Index j = 0; j < points.cols(); ++j) {
    const Eigen::VectorXd weighted = shares.cwiseProduct(centred.col(j));
    for (Eigen::Index k = 0; k <= j; ++k)
      moments.covariance(j, k) = moments.covariance(k, j) = weighted.dot(centred.col(k));
  }
  return moments;
}

ArrayXd Component::squared_distances(const MatrixXd& points) const {
  MatrixXd whitened = points.rowwise() - mean;
  ArrayXd sums = ArrayXd::Zero(points.rows());
  for (Eigen::Index j = 0; j < points.cols(); ++j) {
    for (Eigen::Index k = 0; k < j; ++k) whitened.col(j) -= factor(j, k) * whitened.col(k);
    whitened.col(j) *= 1 / factor(j, j);
    sums += whitened.col(j).array().square();
  }
  return sums;
}

double Component::log_height() const {
  return std::log(weight) - factor.diagonal().array().log().sum();
}

ArrayXd normalise_rows(ArrayXXd& terms) {
  constexpr double negligible = -100;  // Far smaller shares would be denormal, which is slow.
  const ArrayXd largest = terms.rowwise().maxCoeff();
  terms = (terms.colwise() - largest).max(negligible).exp();
  const ArrayXd sums = terms.rowwise().sum();
  terms.colwise() /= sums;
  return largest + sums.log();
}

Mixture fit_mixture(const MatrixXd& points, const ArrayXd& weights) {
  const Cluster all{points, weights};
  const Moments moments = moments_of(points, weights);
  // A few survivors of the prior show no shape, so they borrow the prior's.
  std::vector<Leaf> leaves{
      leaf_of(all, refitted(all, moments, MatrixXd::Identity(points.cols(), points.cols())))};
  while (leaves.size() < most_components) {
    const auto best = std::ranges::max_element(leaves, {}, &Leaf::gain);
    if (best->gain <= 0) break;
    const Leaf parent = std::move(*best);
    leaves.erase(best);
    split(parent, leaves);
  }
  Mixture mixture;
  for (const Leaf& leaf : leaves) mixture.push_back(leaf.component);
  for (int i = 0; i < joint_iterations && mixture.size() > 2; ++i) {
    const ArrayXXd responsibilities = fit_of(all, mixture).responsibilities;
    for (Eigen::Index k = 0; k < responsibilities.cols(); ++k) {
      const MatrixXd& factor = leaves[k].component.factor;
      mixture[k] = refitted(all, moments_of(points, weights * responsibilities.col(k)),
                            factor.lazyProduct(factor.transpose()));
    }
  }
  return mixture;
}

}  // namespace episweep::calibrate::smc
