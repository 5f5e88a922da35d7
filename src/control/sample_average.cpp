#include "control/sample_average.hpp"

#include <algorithm>
#include <span>

#include "stats/estimate.hpp"

namespace episweep::control {
namespace {

using Eigen::VectorXd;

/// Shares of a goal's spread: the tolerance of an equality, and the smallest scale of an objective.
constexpr double equality_allowance = 1e-7, least_scale = 1e-8;
/// A smaller one is only the margin of a strict inequality.
constexpr double least_distance = 1e-200;
/// How far from a bound a missing slope is taken, as a share of the way to the middle.
constexpr double step_inside = 1e-9;
/// A zoomed unit is this multiple of a control's size, if that exceeds this share of its range.
constexpr double unit_per_size = 4, least_share_of_range = 1e-6;
constexpr double least_unit = 1e-100;  ///< For a control whose range is one point.
/// A constraint is active if a step of this many units would reach it.
constexpr double active_distance = 1e-5;

/// A missing value counts as the worst possible one.
double worst_if_missing(double x) { return std::isfinite(x) ? x : HUGE_VAL; }

VectorXd in_each_sample(const Goal& goal, const Table& values) {
  return values(Eigen::indexing::all, goal.branches)
      .unaryExpr(&worst_if_missing)
      .rowwise()
      .maxCoeff();
}

std::vector<int> best_first(const VectorXd& levels) {
  std::vector<int> order = solve::first_rows(levels.size());
  std::ranges::stable_sort(order, {}, [&](int sample) { return levels[sample]; });
  return order;
}

int samples_needed(const Goal& goal, Eigen::Index samples) {
  return std::clamp<double>(std::ceil(*goal.quantile * samples), 1, samples);
}

double level_of(const Goal& goal, const Table& values) {
  if (!goal.quantile) {
    return values(Eigen::indexing::all, goal.branches)
        .colwise()
        .mean()
        .unaryExpr(&worst_if_missing)
        .maxCoeff();
  }
  const VectorXd levels = in_each_sample(goal, values);
  return levels[best_first(levels)[samples_needed(goal, levels.size()) - 1]];
}

using Cells = SampleAverageProblem::Cells;

std::vector<Cells> mean_cells(const Goal& goal, const Table& values) {
  std::vector<Cells> all(goal.is_equality ? 1 : goal.branches.size());
  for (std::size_t i = 0; i < all.size(); ++i) {
    for (int sample = 0; sample < values.rows(); ++sample)
      all[i].emplace_back(sample, goal.branches[i]);
  }
  return all;
}

std::vector<Cells> quantile_cells(const Goal& goal, const Table& values, QuantileForm quantiles) {
  const int count = values.rows();
  const int needed = samples_needed(goal, count);
  const std::vector<int> order = best_first(in_each_sample(goal, values));
  std::vector<Cells> all;
  if (quantiles == QuantileForm::exact) {
    for (const int sample : std::span(order).first(needed)) {
      for (const int output : goal.branches) all.push_back({{sample, output}});
    }
    return all;
  }
  const int window = std::min({needed - 1, count - needed, static_cast<int>(std::sqrt(count))});
  all.emplace_back();
  for (const int sample : std::span(order).subspan(needed - 1 - window, 2 * window + 1)) {
    const auto in_sample = [&](int output) { return worst_if_missing(values(sample, output)); };
    all[0].emplace_back(sample, std::ranges::max(goal.branches, {}, in_sample));
  }
  return all;
}

/// The typical distance of the levels from `origin`, or else from the least of them.
double spread_of(std::vector<double> levels, std::optional<double> origin) {
  std::erase(levels, HUGE_VAL);
  if (levels.empty()) return 1;
  const double from = origin.value_or(std::ranges::min(levels));
  for (double& level : levels) level = std::abs(level - from);
  std::erase_if(levels, [](double distance) { return distance < least_distance; });
  return levels.empty() ? 1 : stats::median(levels);
}

}  // namespace

bool Iterate::is_better_than(const Iterate& other) const {
  return std::tuple(!is_defined(), violation, objective()) <
         std::tuple(!other.is_defined(), other.violation, other.objective());
}

SampleAverageProblem::SampleAverageProblem(const Formulation& problem,
                                           const StrategyEvaluator& evaluator, Table samples,
                                           const std::vector<VectorXd>& survey)
    : problem_(problem),
      evaluator_(evaluator),
      samples_(std::move(samples)),
      spreads_(problem.goals.size()),
      allowances_(problem.goals.size()) {
  const std::vector<Table> tables = evaluator.values(survey, samples_);
  for (int g = 0; g < spreads_.size(); ++g) {
    std::vector<double> levels(tables.size());
    for (std::size_t i = 0; i < tables.size(); ++i)
      levels[i] = level_of(problem.goals[g], tables[i]);
    spreads_[g] = spread_of(levels, g > 0 ? std::optional(0.0) : std::nullopt);
    allowances_[g] = problem.goals[g].is_equality ? equality_allowance * spreads_[g] : 0;
  }
  for (std::size_t i = 0; i < tables.size(); ++i) survey_.push_back(iterate(survey[i], tables[i]));
}

SampleAverageProblem SampleAverageProblem::over(Table samples) const {
  SampleAverageProblem other = *this;
  other.samples_ = std::move(samples);
  other.survey_.clear();
  return other;
}

bool SampleAverageProblem::has_quantiles() const {
  return std::ranges::any_of(problem_.goals,
                             [](const Goal& goal) { return goal.quantile.has_value(); });
}

Iterate SampleAverageProblem::iterate(const VectorXd& strategy) const {
  return iterate(strategy, evaluator_.values({strategy}, samples_).front());
}

Iterate SampleAverageProblem::iterate(const VectorXd& strategy, Table values) const {
  Iterate found{strategy, std::move(values), VectorXd(spreads_.size())};
  for (int g = 0; g < spreads_.size(); ++g) {
    found.levels[g] = level_of(problem_.goals[g], found.values) - allowances_[g];
    if (g > 0) found.violation = std::max(found.violation, found.levels[g] / spreads_[g]);
  }
  return found;
}

/// The objective's size, limited by its spread, since a large constant term or a value near zero
/// would make the size meaningless.
double SampleAverageProblem::scale(double objective) const {
  return std::clamp(std::abs(objective), least_scale * spreads_[0], spreads_[0]);
}

std::vector<SampleAverageProblem::Term> SampleAverageProblem::terms(const Table& values,
                                                                    QuantileForm quantiles) const {
  std::vector<Term> terms;
  for (int g = 0; g < spreads_.size(); ++g) {
    const Goal& goal = problem_.goals[g];
    for (Cells& cells :
         goal.quantile ? quantile_cells(goal, values, quantiles) : mean_cells(goal, values)) {
      terms.push_back({g, std::move(cells)});
    }
  }
  std::ranges::stable_partition(
      terms, [&](const Term& term) { return !problem_.goals[term.goal].is_equality; });
  return terms;
}

minimize::Linearisation SampleAverageProblem::linearise(const std::vector<Term>& terms,
                                                        const StrategyValues& found) const {
  minimize::Linearisation means{VectorXd::Zero(std::ssize(terms)),
                                Table::Zero(std::ssize(terms), problem_.lower.size())};
  for (int i = 0; i < std::ssize(terms); ++i) {
    for (const auto& [sample, output] : terms[i].cells) {
      means.values[i] += found.values(sample, output);
      means.gradients.row(i) += found.gradients[output].row(sample);
    }
    means.values[i] /= std::ssize(terms[i].cells);
    means.gradients.row(i) /= std::ssize(terms[i].cells);
  }
  return means;
}

/// A cost such as sqrt(u) has no slope at a bound, and takes the one from just inside.
minimize::Linearisation SampleAverageProblem::linearise(const VectorXd& strategy,
                                                        const std::vector<Term>& fixed) const {
  const StrategyValues found = evaluator_.with_gradients(strategy, samples_);
  const std::vector<Term> moving =
      fixed.empty() ? terms(found.values, QuantileForm::smoothed) : std::vector<Term>();
  const std::vector<Term>& chosen = fixed.empty() ? moving : fixed;
  minimize::Linearisation here = linearise(chosen, found);
  if (here.values.allFinite() && !here.gradients.allFinite()) {
    const VectorXd inside =
        strategy + step_inside * (0.5 * (problem_.lower + problem_.upper) - strategy);
    here.gradients = linearise(chosen, evaluator_.with_gradients(inside, samples_)).gradients;
  }
  return here;
}

VectorXd SampleAverageProblem::units(const VectorXd& strategy, bool zoomed) const {
  VectorXd largest = VectorXd::Zero(problem_.controls.back() + 1);
  for (int i = 0; i < strategy.size(); ++i) {
    largest[problem_.controls[i]] = std::max(largest[problem_.controls[i]], std::abs(strategy[i]));
  }
  const Eigen::ArrayXd range = problem_.upper - problem_.lower;
  const Eigen::ArrayXd size = unit_per_size * largest(problem_.controls);
  const Eigen::ArrayXd units =
      zoomed ? Eigen::ArrayXd((size > least_share_of_range * range).select(size.min(range), range))
             : range;
  return (units > 0).select(units, least_unit);
}

minimize::SmoothProblem SampleAverageProblem::smooth_problem(const Iterate& near,
                                                             QuantileForm quantiles,
                                                             bool zoomed) const {
  std::vector<Term> fixed;
  if (quantiles == QuantileForm::exact) fixed = terms(near.values, quantiles);
  return {
      .functions = [this, fixed](const VectorXd& strategy) { return linearise(strategy, fixed); },
      .objectives = static_cast<int>(problem_.goals[0].branches.size()),
      .equalities = static_cast<int>(std::ranges::count(problem_.goals, true, &Goal::is_equality)),
      .lower = problem_.lower,
      .upper = problem_.upper,
      .units = units(near.strategy, zoomed),
      .scale = scale(near.objective())};
}

std::vector<bool> SampleAverageProblem::active(const Iterate& iterate) const {
  const std::vector<Term> all = terms(iterate.values, QuantileForm::exact);
  const minimize::Linearisation here = linearise(iterate.strategy, all);
  const VectorXd reach = here.gradients.cwiseAbs() * units(iterate.strategy, true);
  std::vector<bool> is_active(spreads_.size());
  for (int i = 0; i < std::ssize(all); ++i) {
    if (here.values[i] >= -active_distance * reach[i]) is_active[all[i].goal] = true;
  }
  return {is_active.begin() + 1, is_active.end()};
}

}  // namespace episweep::control
