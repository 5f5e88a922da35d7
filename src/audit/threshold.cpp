// The conditions are those of van den Driessche and Watmough (2002), as far as they bear on the
// disease-free state: doi:10.1016/S0025-5564(02)00108-6.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "audit/checks.hpp"
#include "audit/disease_free.hpp"
#include "expr/simplify.hpp"
#include "expr/terms.hpp"
#include "solve/conservation.hpp"
#include "solve/spectrum.hpp"

namespace episweep::audit {
namespace {

using expr::Expr;
using expr::Vector;

double growth_rate(const Eigen::MatrixXd& jacobian) {
  return solve::eigenvalues(jacobian).real().maxCoeff();
}

class ThresholdCheck {
 public:
  ThresholdCheck(const model::Model& model, double start, const jit::Target& target)
      : model_(model),
        found_(find_disease_free(model, start, target)),
        rates_(right_hand_side(model)),
        infected_(pick(state_symbols(model), found_.parts.infected)),
        uninfected_(pick(state_symbols(model), found_.parts.uninfected)),
        start_(start) {}

  Findings run() {
    if (depends_on(rates_, {expr::time()})) {
      add(Verdict::note, fmt::format("The rates change with time. R0, and all that follows, is for "
                                     "the rates as they are at t = {}.",
                                     start_));
    }
    if (found_.cause == solve::Cause::no_disease_free_state) {
      add(Verdict::error,
          "There is no R0: without infection the population settles to no equilibrium. "
          "r0.disease_free can state one.");
      return findings_;
    }
    check_no_imports();
    if (!check_matrices()) return findings_;
    check_uninfected();
    check_sides();
    check_rival_formulas();
    return findings_;
  }

 private:
  void add(Verdict verdict, const std::string& message,
           const std::string& check = "next_generation") {
    findings_.push_back({check, verdict, message});
  }

  const std::string& name(std::size_t k) const { return infected_[k].name(); }

  /// Whether `rate` is more at the disease-free state than the round-off of its terms.
  bool moves(Expr rate) const {
    return std::abs(evaluate(rate, found_.point)) >
           1e-6 * size_of_terms(rate, uninfected_, found_.point);
  }

  Vector without_infection(const std::vector<int>& states) const {
    expr::Substitution nobody = expr::pair_up(infected_, Vector(infected_.size(), 0));
    nobody[expr::time()] = start_;
    return substitute(pick(rates_, states), nobody);
  }

  void check_no_imports() {
    const Vector inflows = without_infection(found_.parts.infected);
    bool is_closed = true;
    for (std::size_t k = 0; k < inflows.size(); ++k) {
      if (!moves(inflows[k])) continue;
      is_closed = false;
      add(Verdict::error, fmt::format("{}' = {} where nobody is infected, so there is no "
                                      "disease-free equilibrium, and R0 is no threshold.",
                                      name(k), readable(simplify(inflows[k]))));
    }
    if (is_closed) add(Verdict::ok, "Nobody becomes infected at the disease-free state.");
  }

  /// Reports the entries of `matrix` whose sign is not that of `sign`, and returns how many.
  int check_entries(const Eigen::MatrixXd& matrix, char letter, double sign,
                    std::string_view meaning) {
    int wrong = 0;
    const double noise = 1e-12 * matrix.cwiseAbs().maxCoeff();
    for (int i = 0; i < matrix.rows(); ++i) {
      for (int j = 0; j < matrix.cols(); ++j) {
        if ((letter == 'V' && i == j) || sign * matrix(i, j) >= -noise || ++wrong > 5) continue;
        add(Verdict::error, fmt::format("{}[{}, {}] = {:.4g}: {}.", letter, name(i), name(j),
                                        matrix(i, j), meaning));
      }
    }
    return wrong;
  }

  /// Returns whether there is an R0.
  bool check_matrices() {
    const Eigen::MatrixXd f = matrix_at(found_.parts.f, infected_.size(), found_.point);
    const Eigen::MatrixXd v = matrix_at(found_.parts.v, infected_.size(), found_.point);
    if (!f.allFinite() || !v.allFinite()) {
      add(Verdict::error,
          "There is no R0: F or V is not finite at the disease-free state. Look for a division by "
          "zero, or a power of an infected state below 1.");
      return false;
    }
    const int wrong =
        check_entries(f, 'F', 1, "new infections cannot be negative") +
        check_entries(v, 'V', -1, "one infected state cannot drain another that is empty");
    if (wrong == 0)
      add(Verdict::ok, "F has no negative entry, and V no positive one off its diagonal.");
    if (solve::stability_of(-v) == solve::Stability::stable) {
      add(Verdict::ok, "Without new infections the infected die out.");
    } else {
      add(Verdict::error,
          "There is no R0: the infected do not die out when new infections stop. Is a state that "
          "nobody leaves listed as infected, or is a source of infection missing from "
          "r0.new_infections?");
    }
    return found_.cause == solve::Cause::none;
  }

  void check_uninfected() {
    const Vector rates = without_infection(found_.parts.uninfected);
    for (std::size_t i = 0; i < rates.size(); ++i) {
      if (!model_.infection->disease_free[found_.parts.uninfected[i]] || !moves(rates[i])) continue;
      return add(Verdict::warning,
                 fmt::format("r0.disease_free is no equilibrium: {}' = {:.4g} there. R0 holds for "
                             "that moment only.",
                             uninfected_[i].name(), evaluate(rates[i], found_.point)));
    }
    // Only disturbances that keep every conserved total can die away.
    const solve::Conservation conservation = solve::conserved_totals(rates);
    const Eigen::MatrixXd reduced =
        conservation.reduced(matrix_at(jacobian(rates, uninfected_), rates.size(), found_.point));
    const std::string_view but =
        conservation.dependent.empty() ? "" : ", but for changes in a conserved total";
    const auto stability = solve::stability_of(reduced);
    if (!reduced.allFinite() || stability == solve::Stability::neutral) {
      add(Verdict::undecided,
          "The disease-free state may or may not be stable without infection: its Jacobian does "
          "not tell.");
    } else if (stability == solve::Stability::stable) {
      add(Verdict::ok, fmt::format("Without infection the disease-free state is stable{}.", but));
    } else {
      add(Verdict::warning,
          "Even without infection the disease-free state is unstable, so R0 describes a state that "
          "the population leaves.");
    }
  }

  /// From the Jacobian of the equations themselves, so that it does not rest on F and V.
  void check_sides() {
    expr::Values nearby = found_.point;
    for (const Expr state : infected_) nearby[state] = 1e-100;
    const Eigen::MatrixXd invasion = matrix_at(
        jacobian(pick(rates_, found_.parts.infected), infected_), infected_.size(), nearby);
    const double growth = growth_rate(invasion);
    const double r0 = found_.r0;
    if (std::abs(r0 - 1) < 1e-9 || !(std::abs(growth) > 1e-13 * invasion.cwiseAbs().maxCoeff())) {
      return add(
          Verdict::undecided,
          fmt::format("R0 = {:.6g}, and round-off hides whether a few infections grow or die out.",
                      r0),
          "threshold");
    }
    const bool agrees = (r0 > 1) == (growth > 0);
    add(agrees ? Verdict::ok : Verdict::error,
        fmt::format("R0 = {:.6g} is {} 1, {} the disease-free state is {} infection: a few cases "
                    "{} at the rate {:.4g}.",
                    r0, r0 > 1 ? "above" : "below", agrees ? "and" : "but",
                    growth > 0 ? "unstable to" : "stable against", growth > 0 ? "grow" : "die out",
                    std::abs(growth)),
        "threshold");
  }

  /// An output such as R0_published claims to be a threshold too.
  void check_rival_formulas() {
    for (const auto& [output, formula] : model_.outputs) {
      const auto is_known = [&](Expr symbol) { return found_.point.contains(symbol); };
      if (!output.starts_with("R0_") || !std::ranges::all_of(expr::symbols_of({formula}), is_known))
        continue;
      const double value = evaluate(formula, found_.point);
      if (!((value - 1) * (found_.r0 - 1) < -1e-18)) continue;
      add(Verdict::warning,
          fmt::format("{} = {:.6g} is on the other side of 1 from R0 = {:.6g}.", output, value,
                      found_.r0),
          "threshold");
    }
  }

  const model::Model& model_;
  DiseaseFree found_;
  Vector rates_;
  Vector infected_;
  Vector uninfected_;
  double start_;
  Findings findings_;
};

}  // namespace

Findings check_threshold(const study::Study& study, const study::Scenario& scenario,
                         const jit::Target& target) {
  if (!scenario.model.infection) {
    return {{"next_generation", Verdict::note, "There is no [r0] table, so R0 is not checked."}};
  }
  return ThresholdCheck(scenario.model, start_time(study), target).run();
}

}  // namespace episweep::audit
