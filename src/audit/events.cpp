// What events do to the totals and to the signs of the states.
#include <fmt/format.h>

#include <algorithm>

#include "audit/checks.hpp"
#include "expr/symbolic/simplify.hpp"
#include "model/positivity.hpp"

namespace episweep::audit {
namespace {

using expr::Expr;
using expr::Vector;

/// `ranges` with every value that the events can give to parameters.
expr::Region with_set_values(expr::Region ranges, const model::Model& model) {
  const Vector states = state_symbols(model);
  // A range that still grows in the last rounds may do so without end.
  constexpr int rounds = 5, finite_rounds = 2;
  for (int round = 0; round < rounds; ++round) {
    for (const model::Event& event : model.events) {
      for (const auto& [target, value, is_set] : event.assignments) {
        if (!target.is_symbol() || std::ranges::count(states, target) > 0) continue;
        const auto [low, high] = enclose(value, ranges);
        expr::Interval& range = ranges[target];
        if (low < range.low) range.low = round < finite_rounds ? low : low >= 0 ? 0 : -HUGE_VAL;
        if (high > range.high) range.high = round < finite_rounds ? high : HUGE_VAL;
      }
    }
  }
  return ranges;
}

void check_signs_after(const model::Event& event, const model::Model& model,
                       const expr::Region& ranges, Findings& findings) {
  const Vector states = state_symbols(model);
  expr::Values start = stated_values(model);
  for (const model::State& state : model.states)
    start[state.symbol] = evaluate(state.initial, start);
  start[expr::time()] = ranges.at(expr::time()).low;
  for (const auto& [target, value, is_set] : event.assignments) {
    if (std::ranges::count(states, target) == 0 ||
        model::is_shown_nonnegative(value, states, ranges))
      continue;
    const bool is_negative =
        model::is_shown_nonnegative(-value, states, ranges) && evaluate(value, start) < 0;
    findings.push_back(
        {"events", is_negative ? Verdict::error : Verdict::undecided,
         fmt::format(
             fmt::runtime(is_negative ? "The event '{}' makes {} negative: it becomes {}."
                                      : "There is no proof that the event '{}' leaves {} at "
                                        "or above zero: it becomes {}."),
             event.name, target.name(), readable(value))});
  }
}

}  // namespace

Expr change_of_total(const model::Event& event, const Vector& states) {
  Expr change;
  for (const auto& [target, value, is_set] : event.assignments) {
    if (std::ranges::count(states, target) > 0) change += value - target;
  }
  return vanishes(change) ? 0 : change;
}

Findings check_events(const model::Model& model, const Vector& counted,
                      const expr::Region& stated) {
  const expr::Region ranges = with_set_values(stated, model);
  Findings findings;
  bool sets_parameters = false;
  for (const model::Event& event : model.events) {
    if (states_are_counts(model)) check_signs_after(event, model, ranges, findings);
    const Vector targets = model::targets_of({event});
    sets_parameters |= std::ranges::any_of(
        targets, [&](const Expr& e) { return std::ranges::count(state_symbols(model), e) == 0; });
    if (std::ranges::find_first_of(targets, counted) == targets.end()) continue;
    const Expr change = change_of_total(event, counted);
    findings.push_back(change.is(0)
                           ? Finding{"events", Verdict::ok,
                                     fmt::format("The event '{}' keeps the total.", event.name)}
                           : Finding{"events", Verdict::note,
                                     fmt::format("The event '{}' changes the total by {}.",
                                                 event.name, readable(simplify(change)))});
  }
  if (!sets_parameters) return findings;

  const Vector states = state_symbols(model);
  std::vector<int> unproved;
  for (int i = 0; const Expr& rate : right_hand_side(model)) {
    const Expr slope = substitute(rate, {{states[i], 0}});
    if (model::is_shown_nonnegative(slope, states, stated) &&
        !model::is_shown_nonnegative(slope, states, ranges))
      unproved.push_back(i);
    ++i;
  }
  findings.push_back(
      unproved.empty()
          ? Finding{"events", Verdict::ok,
                    "What is shown of positivity holds for the values that events give to "
                    "parameters too."}
          : Finding{"events", Verdict::undecided,
                    fmt::format("With the values that events give to parameters, there is no proof "
                                "that the rates keep {} at or above zero.",
                                list_states(model, unproved))});
  return findings;
}

}  // namespace episweep::audit
