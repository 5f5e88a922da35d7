// Events: changes to states and parameters that happen in an instant.
#pragma once

#include <cmath>
#include <optional>
#include <string>

#include "expr/walk.hpp"
#include "expr/write_out.hpp"

namespace episweep::model {

struct Assignment {
  /// A state's or a parameter's symbol, or what `with_targets_marked` puts in a parameter's place.
  expr::Expr target;
  expr::Expr value;
  expr::Expr is_set = 1;  ///< For each element of an array.

  expr::Expr result() const { return select(is_set, value, target); }
  bool operator==(const Assignment&) const = default;
};

/// The times `from + k * period`, up to and including `until`.
struct Repetition {
  expr::Expr period, from, until;

  bool operator==(const Repetition&) const = default;
};

/// It has one of `times`, `every` and `when`, or none if it is switched off. The first two are of
/// parameters, and include any delay. All else may depend on the states and `t` too.
struct Event {
  std::string name;
  expr::Vector times;
  std::optional<Repetition> every;
  std::optional<expr::Expr> when;
  std::vector<Assignment> assignments;
  expr::Expr priority = -HUGE_VAL;

  // These are for `when`, and mean what they do in SBML Level 3 (doi:10.1515/jib-2019-0021).
  expr::Expr delay;
  bool is_persistent = true;
  bool fires_at_start = true;
  bool keeps_trigger_values = false;

  bool is_scheduled() const { return every || !times.empty(); }
  bool operator==(const Event&) const = default;
};

using Events = std::vector<Event>;

/// How often the event has fired so far. It may stand in a probe.
expr::Expr occurrences_symbol(const std::string& event);

/// All their formulas, the targets too.
expr::Vector formulas_of(const Events& events);
/// What the events set, each once.
expr::Vector targets_of(const Events& events);

/// With `in_times` made in the formulas of `times` and `every`, and `in_run` in all others.
Events substituted(Events events, const expr::Substitution& in_run,
                   const expr::Substitution& in_times);
inline Events substituted(Events events, const expr::Substitution& changes) {
  return substituted(std::move(events), changes, changes);
}

/// With an assignment for each element that is set.
Events written_out(Events events, const expr::ElementName& name);

/// A scenario's `changes`, where the formula for a parameter that an event sets is made unlike any
/// other formula of the same value. It can then be the event's target, and gives the value that
/// the parameter starts from.
expr::Substitution with_targets_marked(expr::Substitution changes, const Events& events);

/// For each of `states`, its rate plus a multiple of each event's change to it. A sum of states is
/// conserved, or a state depends on another, just if that is so for these.
expr::Vector with_jumps(expr::Vector rates, const expr::Vector& states, const Events& events);

}  // namespace episweep::model
