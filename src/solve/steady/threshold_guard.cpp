#include "solve/steady/threshold_guard.hpp"

#include <Eigen/LU>
#include <algorithm>

#include "jit/function.hpp"
#include "model/generic_point.hpp"
#include "solve/steady/array_r0.hpp"
#include "solve/steady/floquet.hpp"
#include "solve/steady/next_generation_matrix.hpp"

namespace episweep::solve {
namespace {

using expr::Expr;
using expr::Vector;

/// Beyond so many states, eigenvalues take longer than a sweep's start may.
constexpr std::size_t most_states_for_eigenvalues = 100;

/// A matrix of formulas, at many points.
class MatrixValues {
 public:
  MatrixValues(expr::SparseMatrix matrix, Eigen::Index size, const model::Model& model,
               double start, const Table& parameters, const Table& states,
               const jit::Target& target)
      : matrix_(std::move(matrix)),
        size_(size),
        values_(jit::Function({parameter_symbols(model), state_symbols(model)},
                              substitute(values_of(matrix_), {{expr::time(), start}}), target,
                              1)(parameters, states)) {}

  Eigen::MatrixXd operator[](Eigen::Index row) const {
    Eigen::MatrixXd dense = Eigen::MatrixXd::Zero(size_, size_);
    for (int k = 0; k < std::ssize(matrix_); ++k)
      dense(matrix_[k].row, matrix_[k].column) = values_(row, k);
    return dense;
  }

 private:
  expr::SparseMatrix matrix_;
  Eigen::Index size_;
  Table values_;
};

/// The Jacobian of all the model's equations where nobody is infected.
expr::SparseMatrix whole_jacobian(const model::Model& model, double start) {
  const Vector states = state_symbols(model);
  expr::SparseMatrix matrix = jacobian(right_hand_side(model), states);
  const Vector limits = limit_at_zero(values_of(matrix), pick(states, model.infection->infected),
                                      model, generic_point(model, start));
  for (std::size_t k = 0; k < matrix.size(); ++k) matrix[k].value = limits[k];
  std::erase_if(matrix, [](const expr::Entry& entry) { return entry.value.is(0); });
  return matrix;
}

/// `states`, and all that act on one of them by `acts(on, by)`.
Rows with_their_causes(Rows states, int count, const auto& acts) {
  std::vector<bool> is_listed(count);
  for (const int state : states) is_listed[state] = true;
  for (std::size_t next = 0; next < states.size(); ++next) {
    for (int by = 0; by < count; ++by) {
      if (is_listed[by] || !acts(states[next], by)) continue;
      is_listed[by] = true;
      states.push_back(by);
    }
  }
  return states;
}

/// The Jacobian is block triangular, so its eigenvalues are those of these two parts.
void find_stability(const Eigen::MatrixXd& jacobian, const Rows& infected, bool are_shares,
                    ThresholdTest& test) {
  const int count = static_cast<int>(jacobian.rows());
  const Rows involved = with_their_causes(
      infected, count, [&](int on, int by) { return std::abs(jacobian(on, by)) > 0; });
  const Eigen::MatrixXd invasion = jacobian(involved, involved);
  if (!invasion.allFinite()) return;
  test.against_infection = stability_of(invasion);
  if (involved.size() <= most_states_for_eigenvalues)
    test.growth = eigenvalues(invasion).real().maxCoeff();

  Rows others = first_rows(count);
  for (const int state : involved) std::erase(others, state);
  if (are_shares || test.r0 > 1 || others.size() > most_states_for_eigenvalues) return;
  const Eigen::MatrixXd rest = jacobian(others, others);
  if (rest.allFinite()) test.otherwise = stability_of(rest);
}

/// The mean rate of growth over a period, along the periodic disease-free solution.
Eigen::VectorXd periodic_growth(const model::Model& model, double start,
                                const model::NextGeneration& parts,
                                const expr::SparseMatrix& jacobian, const Table& parameters,
                                const Table& states, const Table& set_parameters,
                                const jit::Target& target) {
  std::set<std::pair<int, int>> links;
  for (const expr::Entry& entry : jacobian) links.emplace(entry.row, entry.column);
  const DiseaseFreeSystem system(model, parts, Extent::for_r0, start);
  const Rows involved =
      with_their_causes(parts.infected, static_cast<int>(states.cols()), [&](int on, int by) {
        return links.contains({on, by}) && std::ranges::count(system.states, by) == 0;
      });
  expr::SparseMatrix block;
  for (const auto& [row, column, value] : jacobian) {
    const auto i = std::ranges::find(involved, row);
    const auto j = std::ranges::find(involved, column);
    if (i == involved.end() || j == involved.end()) continue;
    block.push_back(
        {static_cast<int>(i - involved.begin()), static_cast<int>(j - involved.begin()), value});
  }
  // States that R0 does not need stand still.
  Dynamics dynamics = system.dynamics;
  Rows followed = system.states;
  for (const int state : parts.uninfected) {
    if (std::ranges::count(followed, state) > 0) continue;
    followed.push_back(state);
    dynamics.states.push_back(model.states[state].symbol);
    dynamics.rates.emplace_back(0);
  }
  const Expr period = *model.infection->period;
  const Floquet floquet(dynamics, period,
                        {static_cast<int>(involved.size()), block,
                         parts.events.jumps_of(pick(state_symbols(model), involved))},
                        {target});
  return floquet(beside(beside(parameters, states(Eigen::indexing::all, followed)), set_parameters),
                 nullptr)
      .exponent.cwiseQuotient(
          jit::Function({dynamics.parameters}, {period}, target, 1)(parameters));
}

}  // namespace

bool ThresholdTest::contradicts_r0() const {
  constexpr double too_close_to_call = 1e-6;
  return (r0 > 1 + too_close_to_call && against_infection == Stability::stable) ||
         (r0 < 1 - too_close_to_call && against_infection == Stability::unstable);
}

bool ThresholdTest::starts_on_other_side() const {
  // The first cases themselves make Rt a little lower than R0, which misleads nobody.
  constexpr double noticeable = 0.05;
  return (r0 - 1) * (initial_rt - 1) < 0 && std::abs(r0 - initial_rt) > noticeable;
}

std::vector<ThresholdTest> test_threshold(double start, const ReproductionNumber& reproduction,
                                          const Table& parameters, const jit::Target& target) {
  if (const ArrayR0* arrays = reproduction.on_arrays()) {
    std::vector<ThresholdTest> tests;
    for (const auto& row : parameters.rowwise()) tests.push_back(arrays->test(row));
    return tests;
  }
  const model::Model& model = reproduction.model();
  const model::NextGeneration& parts = reproduction.next_generation();
  const Eigen::VectorXd r0 = reproduction(parameters, false).r0;
  const Table initial =
      jit::Function({parameter_symbols(model)}, initial_values(model), target, 1)(parameters);
  const DiseaseFreeStates disease_free = reproduction.disease_free(parameters);
  const Table states = disease_free.states.array().isNaN().select(initial, disease_free.states);
  const expr::SparseMatrix jacobian = whole_jacobian(model, start);

  std::vector<ThresholdTest> tests(parameters.rows());
  for (int row = 0; row < parameters.rows(); ++row) tests[row].r0 = r0[row];
  if (model.infection->period && parts.depends_on_time) {
    // Rt passes 1 twice in every period, so its side at the start says nothing.
    const Eigen::VectorXd growth = periodic_growth(model, start, parts, jacobian, parameters,
                                                   states, disease_free.set_parameters, target);
    for (int row = 0; row < parameters.rows(); ++row) {
      tests[row].growth = growth[row];
      if (growth[row] < 0) tests[row].against_infection = Stability::stable;
      if (growth[row] > 0) tests[row].against_infection = Stability::unstable;
    }
    return tests;
  }

  const auto infected = std::ssize(parts.infected);
  const model::Matrices current = without_dead_ends(parts.current, *model.infection);
  const MatrixValues jacobians(jacobian, states.cols(), model, start, parameters, states, target);
  const MatrixValues f(current.f, infected, model, start, parameters, initial, target);
  const MatrixValues v(current.v, infected, model, start, parameters, initial, target);
  Rows entered;
  for (const expr::Entry& entry : current.f) {
    if (entered.empty() || entered.back() != entry.row) entered.push_back(entry.row);
  }
  for (int row = 0; row < parameters.rows(); ++row) {
    if (std::isnan(r0[row])) continue;
    find_stability(jacobians[row], parts.infected, disease_free.are_shares[row], tests[row]);
    const Eigen::MatrixXd offspring = f[row](entered, Eigen::indexing::all).transpose();
    const Eigen::MatrixXd transposed =
        Eigen::PartialPivLU<Eigen::MatrixXd>(v[row].transpose()).solve(offspring);
    if (transposed.allFinite())
      tests[row].initial_rt = PerronRoot()(transposed(entered, Eigen::indexing::all).cwiseMax(0));
  }
  return tests;
}

}  // namespace episweep::solve
