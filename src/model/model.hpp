// A compartmental model and what is asked of it, with every definition written out.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "expr/walk.hpp"

namespace episweep::model {

using expr::Expr;
using expr::Vector;

struct Named {
  std::string name;
  Expr value;
};

struct Parameter {
  std::string name;
  /// `expr::symbol(name)`. A state that is an input has a parameter of its name for its initial
  /// value, with the symbol `NAME(0)`.
  Expr symbol;
  double value = 0;
  std::string unit;
  std::string description;
};

struct State {
  std::string name;
  Expr symbol;
  Expr initial;   ///< Of parameters.
  Expr equation;  ///< What `[equations]` adds to the flows, or zero.
  std::string unit;
  std::string description;
};

struct Flow {
  std::optional<int> from;  ///< A state's index; none for a birth.
  std::optional<int> to;    ///< None for a death.
  Expr rate;
};

/// The `[r0]` table. The two overrides have a place for every state.
struct Infection {
  std::vector<int> infected;
  /// If any is given, these are all the new infections.
  std::vector<std::optional<Expr>> new_infections;
  /// Of parameters. Uninfected states that are not given settle beside those that are.
  std::vector<std::optional<Expr>> disease_free;
  std::optional<Expr> period;  ///< Of parameters. With it, R0 is the periodic one.
  int added = 0;               ///< How many at the end of `infected` the study did not list.
};

/// One use of a function of a run, such as `peak(x)`. Outputs refer to it by `symbol`.
struct Probe {
  // clang-format off
  enum class Kind {
    peak, peak_time, trough, final, at, integral, first_above, last_above, steady, critical
  };
  // clang-format on
  Kind kind;
  Expr symbol;
  /// Of states, `t`, parameters, R0 and earlier probes. For `critical`, a parameter's symbol.
  Expr x;
  /// The time of `at` or the level of a crossing: of parameters, R0 and earlier probes.
  Expr argument;

  bool needs_run() const { return kind != Kind::steady && kind != Kind::critical; }
};

struct Model {
  std::vector<State> states;
  std::vector<Parameter> parameters;  ///< In the order of the result file's `parameter` axis.
  std::vector<Named> definitions;     ///< Of states, `t` and parameters.
  std::vector<Flow> flows;
  std::optional<Infection> infection;
  std::vector<Probe> probes;
  /// Of parameters, `r0_symbol()` and probes; `t` means the start time. With `infection`, the
  /// first is `R0`.
  std::vector<Named> outputs;
};

Expr r0_symbol();
/// The effective reproduction number, which may stand beside states in probes and trajectories.
Expr rt_symbol();

/// The symbol that stands for this function of a run. The probe is added unless it is there.
Expr add_probe(Model& model, Probe::Kind kind, Expr x, Expr argument = {});

Vector state_symbols(const Model& model);
Vector parameter_symbols(const Model& model);
Vector initial_values(const Model& model);
/// Each parameter's symbol with its stated value.
expr::Values stated_values(const Model& model);
/// The derivative of each state: its flows and its equation.
Vector right_hand_side(const Model& model);

/// Whether the states are counts, so that a negative one is a failure.
bool states_are_counts(const Model& model);
/// None without `infection`.
std::vector<int> infected_states(const Model& model);
/// The indices of the states that `infection`, which the model must have, does not list.
std::vector<int> uninfected_states(const Model& model);

/// Whether `output` can only be computed by integrating the model over `[time]`.
bool needs_trajectory(const Model& model, Expr output);

/// The model with expressions in the place of parameters, as a scenario gives them. They may
/// depend on `t` and the states; outside a run those stand at `start` and the initial values.
Model rewritten(const Model& model, const expr::Substitution& changes, double start);

}  // namespace episweep::model
