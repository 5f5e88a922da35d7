#include "calibrate/smc/charts.hpp"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>

#include "calibrate/smc/mixture.hpp"

namespace episweep::calibrate::smc {
namespace {

/// The knots reach so far from zero. Beyond them, the end pieces go on.
constexpr int chart_reach = 6;
/// A smooth function is then followed to about one part in 100,000.
constexpr int knots_per_unit = 128;
constexpr int chart_pieces = 2 * chart_reach * knots_per_unit;

double place_of_score(double score) { return (score + chart_reach) * knots_per_unit; }
double score_at_place(double place) { return place / knots_per_unit - chart_reach; }
int piece_at(double place) { return static_cast<int>(std::clamp(place, 0.0, chart_pieces - 1.0)); }

}  // namespace

Chart::Chart(const std::function<double(double)>& function) {
  for (int i = 0; i <= chart_pieces; ++i) knots_.push_back(function(score_at_place(i)));
  for (int i = 0; i < chart_pieces; ++i)
    log_slopes_.push_back(std::log((knots_[i + 1] - knots_[i]) * knots_per_unit));
  if (!std::ranges::all_of(log_slopes_, [](double x) { return std::isfinite(x); }))
    *this = Chart(std::identity());
}

double Chart::coordinate(double score) const {
  const double place = place_of_score(score);
  const int i = piece_at(place);
  return knots_[i] + (place - i) * (knots_[i + 1] - knots_[i]);
}

double Chart::score(double coordinate) const {
  const auto above = std::upper_bound(knots_.begin() + 1, knots_.end() - 1, coordinate);
  const auto place = static_cast<double>(above - knots_.begin() - 1);
  return score_at_place(place + (coordinate - above[-1]) / (*above - above[-1]));
}

double Chart::log_slope(double score) const { return log_slopes_[piece_at(place_of_score(score))]; }

Atlas::Atlas(const std::vector<std::function<double(double)>>& marginals) {
  for (const auto& marginal : marginals) {
    // Scaled, so that variances neither overflow nor vanish, whatever the unit.
    const double unit = marginal(1) - marginal(-1);
    charts_.push_back({Chart(std::identity()),
                       Chart([&](double score) { return marginal(score) / unit; }),
                       Chart([&](double score) { return std::log(marginal(score)); })});
  }
}

Atlas::Choice Atlas::best_for(const Eigen::MatrixXd& scores, const Eigen::ArrayXd& weights) const {
  // Column `kinds * j + k` is dimension j in its chart k.
  Eigen::MatrixXd all(scores.rows(), kinds * scores.cols());
  Eigen::ArrayXd mean_log_slopes = Eigen::ArrayXd::Zero(all.cols());
  for (Eigen::Index column = 0; column < all.cols(); ++column) {
    const Chart& chart = charts_[column / kinds][column % kinds];
    for (Eigen::Index i = 0; i < scores.rows(); ++i) {
      all(i, column) = chart.coordinate(scores(i, column / kinds));
      mean_log_slopes[column] += weights[i] * chart.log_slope(scores(i, column / kinds));
    }
  }
  const Moments moments = moments_of(all, weights);
  mean_log_slopes /= moments.count;

  // The score's own chart has no edge to waste proposals beyond, so another must clearly be better.
  constexpr double least_gain = 2;
  const auto log_likelihood = [&](const Choice& choice) {
    std::vector<int> columns;
    for (int j = 0; j < dimensions(); ++j) columns.push_back(kinds * j + choice[j]);
    const Eigen::LLT<Eigen::MatrixXd> factor(moments.covariance(columns, columns));
    if (factor.info() != Eigen::Success) return -HUGE_VAL;
    const auto changed = static_cast<double>(dimensions() - std::ranges::count(choice, 0));
    return moments.count * (mean_log_slopes(columns).sum() -
                            factor.matrixLLT().diagonal().array().log().sum()) -
           least_gain * changed;
  };
  Choice best(dimensions(), 0);
  double highest = log_likelihood(best);
  const auto consider = [&](const Choice& choice) {
    const double value = log_likelihood(choice);
    if (value > highest) std::tie(best, highest) = std::tie(choice, value);
  };
  // A ridge straightens only once all its inputs have the right chart, so all change together
  // first.
  for (int kind = 1; kind < kinds; ++kind) consider(Choice(dimensions(), kind));
  for (int j = 0; j < dimensions(); ++j) {
    Choice choice = best;
    for (choice[j] = 0; choice[j] < kinds; ++choice[j]) consider(choice);
  }
  return best;
}

Eigen::MatrixXd Atlas::coordinates(const Choice& choice, Eigen::MatrixXd scores) const {
  for (int j = 0; j < dimensions(); ++j) {
    if (choice[j] == 0) continue;
    for (double& value : scores.col(j)) value = charts_[j][choice[j]].coordinate(value);
  }
  return scores;
}

Eigen::MatrixXd Atlas::scores(const Choice& choice, Eigen::MatrixXd coordinates) const {
  for (int j = 0; j < dimensions(); ++j) {
    if (choice[j] == 0) continue;
    for (double& value : coordinates.col(j)) value = charts_[j][choice[j]].score(value);
  }
  return coordinates;
}

Eigen::ArrayXd Atlas::log_jacobians(const Choice& choice, const Eigen::MatrixXd& scores) const {
  Eigen::ArrayXd sums = Eigen::ArrayXd::Zero(scores.rows());
  for (int j = 0; j < dimensions(); ++j) {
    for (Eigen::Index i = 0; i < scores.rows(); ++i)
      sums[i] += charts_[j][choice[j]].log_slope(scores(i, j));
  }
  return sums;
}

}  // namespace episweep::calibrate::smc
