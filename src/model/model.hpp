// A compartmental model and what is asked of it, with every definition written out.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "expr/walk.hpp"
#include "model/dimension.hpp"
#include "model/event.hpp"

namespace episweep::model {

using expr::Expr;
using expr::Vector;

struct Named {
  std::string name;
  Expr value;
  Shape shape;
};

/// An array has one for each element, such as `gamma[adult]`, whose symbol is that element of the
/// array's.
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
  Shape shape;
  double atol_factor = 1;  ///< Its own absolute tolerance, as a multiple of the solver's.
};

/// What a flow between arrays has besides. Its `rate` is an array, with an element for each pair of
/// elements that it joins. A model that is too large to write out lists no pairs.
struct FlowStrata {
  Expr outflow, inflow;  ///< In the shapes of the two states.
  std::vector<int> from, to;
};

struct Flow {
  std::optional<int> from;  ///< A state's index; none for a birth.
  std::optional<int> to;    ///< None for a death.
  Expr rate;
  std::optional<FlowStrata> strata;
  std::string key;  ///< As the study writes it. One with several states may give several flows.
};

/// The `[r0]` table. The two overrides have a place for every state.
struct Infection {
  std::vector<int> infected;
  /// If any is given, these are all the new infections.
  std::vector<std::optional<Expr>> new_infections;
  /// Of parameters. Uninfected states that are not given settle beside those that are.
  std::vector<std::optional<Expr>> disease_free;
  /// For the arrays in `infected` of which only some elements are: those elements.
  std::map<int, std::vector<int>> partly_infected;
  std::optional<Expr> period;  ///< Of parameters. With it, R0 is the periodic one.
  int added = 0;               ///< How many at the end of `infected` the study did not list.
};

/// One use of a function of a run, such as `peak(x)`. Outputs refer to it by `symbol`.
struct Probe {
  // clang-format off
  enum class Kind {
    peak, peak_time, trough, final, at, integral, first_above, last_above, steady, critical,
    sum,  ///< Over the saved times at which `argument` holds. Both may use the data of that time.
    log_likelihood  ///< It comes from runs of its own, so the engine is given its value.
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

/// States, definitions and probes may be arrays. Most analyses take a model with none, which
/// `written_out` or `lumped` gives.
struct Model {
  std::vector<Dimension> dimensions;
  std::vector<State> states;
  std::vector<Parameter> parameters;  ///< In the order of the result file's `parameter` axis.
  std::vector<Named> definitions;     ///< Of states, `t` and parameters.
  std::vector<Flow> flows;
  std::optional<Infection> infection;
  std::vector<Probe> probes;
  /// Of parameters, `r0_symbol()` and probes; `t` means the start time. With `infection`, the
  /// first is `R0`.
  std::vector<Named> outputs;
  /// In all other formulas, a parameter that an event sets has the value of the moment during a
  /// run, and elsewhere the one that it starts from.
  Events events;
};

Expr r0_symbol();
/// The effective reproduction number, which may stand beside states in probes and trajectories.
Expr rt_symbol();
/// That of the probe of this kind.
Expr log_likelihood_symbol();

/// The symbol that stands for this function of a run. The probe is added unless it is there.
Expr add_probe(Model& model, Probe::Kind kind, Expr x, Expr argument = {}, int size = 1);

/// Whether anything can change with time.
inline bool can_run(const Model& model) { return !model.states.empty() || !model.events.empty(); }
inline bool has_strata(const Model& model) { return !model.dimensions.empty(); }
int size_of(const Model& model, const Shape& shape);
/// The labels of an element, one for each dimension.
std::vector<std::string> element_labels(const Model& model, const Shape& shape, int i);
/// Such as `E[adult,2]`. A scalar keeps its name.
std::string element_name(const Model& model, const std::string& name, const Shape& shape, int i);
std::vector<std::string> element_names(const Model& model, const std::string& name,
                                       const Shape& shape);
/// Of all the states, element by element.
std::vector<std::string> state_names(const Model& model);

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
/// For each element of a state, 1 if it is infected and otherwise 0.
Expr infected_elements(const Model& model, int state);
/// The indices of the states that `infection`, which the model must have, does not list.
std::vector<int> uninfected_states(const Model& model);

/// Whether `output` can only be computed by integrating the model over `[time]`.
bool needs_trajectory(const Model& model, Expr output);
/// The same for each of the model's outputs.
std::vector<bool> need_trajectories(const Model& model);
Vector output_values(const Model& model);

/// The model's stated values, at which formulas of its parameters can be evaluated.
class StatedPoint {
 public:
  explicit StatedPoint(const Model& model);
  /// The `size` elements of `e`.
  std::vector<double> operator()(const Expr& e, int size = 1) const;

 private:
  expr::Substitution initial_values_;
  expr::Values numbers_;       ///< Without strata.
  expr::Substitution arrays_;  ///< With them.
};

/// Data for each of `symbols`, from the values of all their elements in a row.
expr::Substitution as_data(const Vector& symbols, std::span<const double> values);

/// The model with expressions in the place of parameters, as a scenario gives them. They may
/// depend on `t` and the states; outside a run those stand at `start` and the initial values.
Model rewritten(const Model& model, expr::Substitution changes, double start);

/// Changes to elements of parameters, together with what they make of the whole arrays.
expr::Substitution with_whole_arrays(const Model& model, expr::Substitution changes);

}  // namespace episweep::model
