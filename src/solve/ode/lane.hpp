// The variables that a run carries from one call of a kernel to the next.
#pragma once

#include <algorithm>
#include <numeric>

#include "expr/array.hpp"
#include "solve/ode/system.hpp"
#include "support/assert.hpp"

namespace episweep::solve {

class Lane {
  Vector all_;  // First, since the members below add themselves to it.

 public:
  Lane(const Problem& problem, const System& system)
      : all_(join(join(whole_symbols(problem.arguments), system.rhs.y),
                  join(join(system.switches.modes(), system.units), {expr::time(), tightening()}))),
        slope(declare_like(system.rhs.y)) {
    all_ = join(join(all_, system.held), system.triggers.switches.modes());
    for (const SavedValue& value : problem.saved) {
      for (std::size_t i = 0; i < value.formulas.size(); ++i)
        saved.push_back(declare(value.size / static_cast<int>(value.formulas.size())));
    }
    for (const model::Probe& probe : problem.probes)
      results.push_back(declare(probe.symbol.size()));
    if (!problem.seeds.empty()) sensitivities = declare_like(results);
    adopt(problem.data.columns);
  }

  Expr declare(int size = 1) {
    return all_.emplace_back(expr::symbol("lane#" + std::to_string(all_.size()), size));
  }
  Vector declare_like(const Vector& others) {
    Vector variables;
    for (const Expr& other : others) variables.push_back(declare(other.size()));
    return variables;
  }

  /// For symbols that formulas have already.
  void adopt(const Vector& symbols) { all_ = join(std::move(all_), symbols); }

  /// In the order of their slots, which start with the problem's arguments.
  const Vector& all() const { return all_; }
  int slot(Expr variable) const {
    const auto found = std::ranges::find(all_, variable);
    EPISWEEP_ASSERT(found != all_.end());
    return std::transform_reduce(all_.begin(), found, 0, std::plus(), std::mem_fn(&Expr::size));
  }

  Vector slope;
  Vector saved;          ///< The values at a saved time, on their way out.
  Vector results;        ///< Of the probes, once the run has ended,
  Vector sensitivities;  ///< and their sensitivities.

  Expr row = declare();  ///< Which run this is.
  Expr running = declare();
  Expr steps = declare();
  Expr h = declare();           ///< The size of the next step.
  Expr origin = declare();      ///< With a fixed step, the next one ends at origin + steps * dt.
  Expr stop = declare();        ///< The next switch in time, or the end.
  Expr next_event = declare();  ///< The next time at which there is more to do than a step.

  Expr loop_from = declare();  ///< The number of steps before the next fixed-step loop.

  Expr next_save = declare();
  Expr saves = declare();   ///< How many times have been saved.
  Expr saving = declare();  ///< Whether `saved` is meant for the call-back.

  Expr stiffness = declare();            ///< Evidence that stability limits the step.
  Expr may_switch_to_stiff = declare();  ///< Whether the run may switch to the stiff method,
  Expr switched_to_stiff = declare();    ///< and whether it did.

  Expr lowest_allowed = declare();  ///< For any state.
  Expr chatter = declare();         ///< Switches in a row with hardly any time between them.
  Expr last_switch = declare();     ///< The time of the last of them.
  Expr regrown = declare();    ///< One more than the index of a state that came back from nothing.
  Expr cause = declare();      ///< A `Cause`,
  Expr failed_at = declare();  ///< its time,
  Expr failed_state = declare();  ///< and its state's index.
};

/// One run's variables, by their slots in a batch.
struct RunVariables {
  double* first;
  int lanes;
  int row;

  double& operator[](int slot) const { return first[std::ptrdiff_t{slot} * lanes]; }
};

}  // namespace episweep::solve
