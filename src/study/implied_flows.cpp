#include "study/implied_flows.hpp"

#include <algorithm>

#include "expr/print.hpp"
#include "expr/symbolic/algebra.hpp"
#include "expr/symbolic/budget.hpp"
#include "expr/symbolic/terms.hpp"

namespace episweep::study {
namespace {

using expr::Monomial;
using expr::Polynomial;

constexpr std::size_t most_states_drawn = 60;          ///< A larger diagram cannot be read.
constexpr std::size_t operations_for_flows = 500'000;  ///< A twentieth of a second.

/// The states, and the names of the definitions that depend on any.
expr::Vector dynamic_symbols(const model::Model& model) {
  const expr::Vector states = state_symbols(model);
  expr::Vector symbols = states;
  for (const auto& [name, value, shape] : model.definitions) {
    if (depends_on(value, states)) symbols.push_back(expr::symbol(name));
  }
  return symbols;
}

Polynomial negated(const Polynomial& sum) { return sum / Monomial{-1}; }

class FlowMatcher {
 public:
  explicit FlowMatcher(const Study& study)
      : model_(study.model), variables_(dynamic_symbols(model_)), algebra_(variables_) {
    for (const auto& [state, equation] : study.written_equations) {
      for (const expr::Term& term : terms_of(equation, variables_)) {
        add_term(state, algebra_.factored(term.negative ? -term.value : term.value));
      }
    }
  }

  std::vector<FlowArrow> flows() {
    for (const auto& [state, gain] : gains_) {
      const auto source =
          std::ranges::find_if(losses_, [&, state = state, &gain = gain](const Loss& loss) {
            return loss.state != state && loss.shape == shape_of(gain) && supplies(loss, gain);
          });
      if (source != losses_.end()) source->passed_on.push_back(gain);
      add_flow(source == losses_.end() ? outside : source->state, state, {gain});
    }
    for (const Loss& loss : losses_) {
      const Polynomial rest = remainder(loss);
      const auto is_negative = [](const Monomial& term) { return term.coefficient < 0; };
      if (rest.empty()) continue;
      if (std::ranges::all_of(rest, is_negative)) {
        add_flow(outside, loss.state, negated(rest));
      } else {
        add_flow(loss.state, outside, rest);
      }
    }

    std::vector<FlowArrow> arrows;
    const auto name = [&](int state) { return state == outside ? "" : model_.states[state].name; };
    for (const auto& [ends, rate] : rates_)
      arrows.push_back({name(ends.first), name(ends.second), to_string(algebra_.formula(rate))});
    return arrows;
  }

 private:
  static constexpr int outside = -1;

  /// All that a state loses in proportion to one function of the states, its shape.
  struct Loss {
    int state;
    expr::Expr shape;
    Polynomial terms, passed_on;
  };

  expr::Expr shape_of(const Monomial& term) const {
    Monomial shape = algebra_.split(term).second;
    std::ranges::sort(shape.powers, {}, &expr::Power::atom);
    return algebra_.formula(shape);
  }

  void add_term(int state, const Monomial& term) {
    if (term.coefficient > 0) gains_.emplace_back(state, term);
    if (term.coefficient >= 0) return;
    const expr::Expr shape = shape_of(term);
    auto loss = std::ranges::find_if(
        losses_, [&](const Loss& other) { return other.state == state && other.shape == shape; });
    if (loss == losses_.end()) loss = losses_.insert(loss, {state, shape});
    loss->terms.push_back(Monomial{-1} * term);
  }

  /// What no other state has gained.
  Polynomial remainder(const Loss& loss) {
    if (loss.passed_on.empty()) return loss.terms;
    Polynomial rest = loss.terms;
    std::ranges::copy(negated(loss.passed_on), std::back_inserter(rest));
    return algebra_.expanded(rest);
  }

  /// Whether each part of the gain is a part of the loss, or a share of one.
  bool supplies(const Loss& loss, const Monomial& gain) {
    const Polynomial parts = algebra_.expanded(loss.terms);
    return !remainder(loss).empty() &&
           std::ranges::all_of(algebra_.expanded({gain}), [&](const Monomial& wanted) {
             return std::ranges::any_of(
                 parts, [&](const Monomial& part) { return contains(wanted, part); });
           });
  }

  void add_flow(int source, int target, const Polynomial& rate) {
    const std::pair ends{source, target};
    auto flow = std::ranges::find(rates_, ends, [](const auto& entry) { return entry.first; });
    if (flow == rates_.end()) flow = rates_.insert(flow, {ends, {}});
    std::ranges::copy(rate, std::back_inserter(flow->second));
  }

  const model::Model& model_;
  expr::Vector variables_;
  expr::Algebra algebra_;
  std::vector<std::pair<int, Monomial>> gains_;
  std::vector<Loss> losses_;
  std::vector<std::pair<std::pair<int, int>, Polynomial>> rates_;  ///< By source and target.
};

}  // namespace

std::vector<FlowArrow> implied_flows(const Study& study) {
  if (study.written_equations.empty() || study.model.states.size() > most_states_drawn) return {};
  const expr::Budget budget(operations_for_flows);
  try {
    return FlowMatcher(study).flows();
  } catch (const expr::Intractable&) {
    return {};
  }
}

}  // namespace episweep::study
