// The conditions are those of van den Driessche and Watmough (2002) that concern the disease-free
// state: doi:10.1016/S0025-5564(02)00108-6.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "audit/checks.hpp"
#include "audit/disease_free.hpp"
#include "expr/symbolic/simplify.hpp"
#include "expr/symbolic/terms.hpp"
#include "solve/steady/array_r0.hpp"
#include "solve/steady/conservation.hpp"
#include "solve/steady/next_generation_matrix.hpp"
#include "support/format.hpp"
#include "sweep/r0_warnings.hpp"

namespace episweep::audit {
namespace {

using expr::Expr;
using expr::Vector;

Finding threshold_finding(const solve::ThresholdTest& test) {
  if (test.contradicts_r0()) return {"threshold", Verdict::error, sweep::on_contradiction(test)};
  const bool grows = test.against_infection == Stability::unstable;
  if (test.against_infection == Stability::neutral || grows != (test.r0 > 1)) {
    return {
        "threshold", Verdict::undecided,
        fmt::format("R0 = {:.6g}, and round-off hides whether a few infections grow or die out.",
                    test.r0)};
  }
  return {"threshold", Verdict::ok,
          fmt::format(
              "R0 = {:.6g} is {} 1, and the disease-free state is {} infection: a few cases {}{}.",
              test.r0, grows ? "above" : "below", grows ? "unstable to" : "stable against",
              grows ? "grow" : "die out",
              std::isnan(test.growth) ? ""
                                      : fmt::format(" at the rate {:.4g}", std::abs(test.growth)))};
}

/// The iteration on arrays gives an R0 only where F and V meet the conditions.
Findings check_on_arrays(const model::Model& model, const solve::ArrayR0& arrays) {
  const solve::Table parameters = solve::stated_parameters(model);
  const solve::Reproduction found = arrays(parameters, false);
  if (found.causes[0] != solve::Cause::none)
    return {
        {"next_generation", Verdict::error, as_sentence(solve::explain({found.causes[0]}, model))}};
  solve::ThresholdTest test = arrays.test(parameters.row(0));
  test.r0 = found.r0[0];
  return {{"next_generation", Verdict::ok,
           "F has no negative entry, V has no positive one off its diagonal, and without new "
           "infections the infected die out."},
          threshold_finding(test)};
}

class ThresholdCheck {
 public:
  ThresholdCheck(const solve::ReproductionNumber& reproduction, double start,
                 const jit::Target& target)
      : model_(reproduction.model()),
        found_(find_disease_free(reproduction, start, target)),
        rates_(right_hand_side(model_)),
        infected_(pick(state_symbols(model_), found_.parts.infected)),
        uninfected_(pick(state_symbols(model_), found_.parts.uninfected)),
        start_(start) {}

  Findings run() {
    if (found_.cause == solve::Cause::no_disease_free_state) {
      add(Verdict::error,
          "There is no R0: without infection the population settles to no equilibrium. "
          "r0.disease_free can state one.");
      return findings_;
    }
    for (const std::string& note : notes_on_r0(model_, found_)) add(Verdict::note, note);
    check_no_imports();
    if (!check_matrices()) return findings_;
    if (!found_.is_periodic && !found_.are_shares) check_uninfected();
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
    constexpr double error_of_state = 1e-6;  // Far above that of a state found by integration.
    return std::abs(evaluate(rate, found_.point)) >
           error_of_state * size_of_terms(rate, uninfected_, found_.point);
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
    constexpr double round_off = 1e-12;
    constexpr int most_reported = 5;
    const double noise = round_off * matrix.cwiseAbs().maxCoeff();
    for (int i = 0; i < matrix.rows(); ++i) {
      for (int j = 0; j < matrix.cols(); ++j) {
        if ((letter == 'V' && i == j) || sign * matrix(i, j) >= -noise || ++wrong > most_reported)
          continue;
        add(Verdict::error, fmt::format("{}[{}, {}] = {:.4g}: {}.", letter, name(i), name(j),
                                        matrix(i, j), meaning));
      }
    }
    return wrong;
  }

  /// Returns whether there is an R0.
  bool check_matrices() {
    if (found_.is_periodic && found_.cause != solve::Cause::none) {
      add(Verdict::error,
          "There is no periodic R0: within the period F or V has an entry of the wrong sign, or "
          "the infected do not die out when new infections stop.");
    }
    if (found_.is_periodic) return found_.cause == solve::Cause::none;
    const model::Matrices matrices =
        solve::without_dead_ends(found_.parts.invasion, *model_.infection);
    const Eigen::MatrixXd f = matrix_at(matrices.f, infected_.size(), found_.point);
    const Eigen::MatrixXd v = matrix_at(matrices.v, infected_.size(), found_.point);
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
    if (solve::stability_of(-v) == Stability::stable) {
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
    const Vector settling = without_infection(found_.system.states);
    const solve::Conservation conservation = solve::conserved_totals(settling);
    const Eigen::MatrixXd reduced = conservation.reduced(matrix_at(
        jacobian(settling, found_.system.dynamics.states), settling.size(), found_.point));
    const std::string_view but =
        conservation.dependent.empty() ? "" : ", but for changes in a conserved total";
    const auto stability = solve::stability_of(reduced);
    if (!reduced.allFinite() || stability == Stability::neutral) {
      add(Verdict::undecided,
          "The disease-free state may or may not be stable without infection: its Jacobian does "
          "not tell.");
    } else if (stability == Stability::stable) {
      add(Verdict::ok, fmt::format("Without infection the disease-free state is stable{}.", but));
    } else {
      add(Verdict::warning,
          "Even without infection the disease-free state is unstable, so R0 describes a state that "
          "the population leaves.");
    }
  }

  void check_sides() {
    const solve::ThresholdTest& test = found_.test;
    if (test.starts_on_other_side()) add(Verdict::warning, sweep::on_start(test), "start");
    findings_.push_back(threshold_finding(test));
  }

  /// An output such as R0_published claims to be a threshold too.
  void check_rival_formulas() {
    for (const auto& [output, formula, shape] : model_.outputs) {
      const auto is_known = [&](Expr symbol) { return found_.point.contains(symbol); };
      if (!output.starts_with("R0_") || !std::ranges::all_of(expr::symbols_of({formula}), is_known))
        continue;
      const double value = evaluate(formula, found_.point);
      constexpr double squared_round_off = 1e-18;  // Both may be 1.
      if (!((value - 1) * (found_.test.r0 - 1) < -squared_round_off)) continue;
      add(Verdict::warning,
          fmt::format("{} = {:.6g} is on the other side of 1 from R0 = {:.6g}.", output, value,
                      found_.test.r0),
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

std::vector<std::string> notes_on_r0(const model::Model& model, const DiseaseFree& found) {
  std::vector<std::string> notes;
  for (const auto& [state, term, is_infection] : found.parts.ambiguities) {
    notes.push_back(fmt::format(
        "The term {} of {}' is taken as {}. For the other reading, list all new infections in "
        "r0.new_infections, {} it.",
        readable(term), model.states[state].name,
        is_infection ? "new infections, although no uninfected state loses it"
                     : "a transition, like shedding, birth or recovery, and so goes into V",
        is_infection ? "without" : "with"));
  }
  if (found.are_shares) {
    notes.emplace_back(
        "The population may grow or shrink without infection. R0 is for the shares that its "
        "states settle to.");
  }
  if (found.is_periodic) {
    notes.push_back(fmt::format(
        "R0 is the periodic one, over a period of {:.6g} along the periodic disease-free solution.",
        evaluate(*model.infection->period, found.point)));
  }
  return notes;
}

Findings check_threshold(const study::Study& study, const study::Scenario& scenario,
                         const jit::Target& target) {
  if (!scenario.model.infection) {
    return {{"next_generation", Verdict::note, "There is no [r0] table, so R0 is not checked."}};
  }
  const solve::ReproductionNumber reproduction(scenario.model, start_time(study), target, 1);
  if (const solve::ArrayR0* arrays = reproduction.on_arrays())
    return check_on_arrays(scenario.model, *arrays);
  return ThresholdCheck(reproduction, start_time(study), target).run();
}

}  // namespace episweep::audit
