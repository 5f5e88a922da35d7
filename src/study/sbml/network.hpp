// An SBML model as plain data, with its formulas as graphs of the quantities' names.
#pragma once

#include <deque>
#include <unordered_set>

#include "study/study.hpp"

#include "study/io/diagnostics.hpp"

namespace episweep::study::sbml {

using expr::Expr;

/// The nearest name of only ASCII letters, digits and underscores.
std::string as_identifier(std::string_view name);

/// Gives out names, each once.
class NameBook {
 public:
  void reserve(const std::string& name) { taken_.insert(name); }
  /// `wanted` if that is free and not reserved in expressions, or else the nearest that is.
  std::string claim(const std::string& wanted);

 private:
  std::unordered_set<std::string> taken_;
};

/// Anything that has a value: a compartment, a species, a parameter, a stoichiometry or a rate.
struct Quantity {
  /// The table of the study that it goes into.
  enum class Role { parameter, state, definition };

  std::string name;
  Place place;
  Notes notes;
  std::optional<Expr> value;  ///< At the start, unless `has_rule`.
  bool has_rule = false;      ///< Whether `value` holds at all times.
  std::optional<Expr> rate;   ///< Its derivative, apart from any flows.
  bool has_flow = false;
  bool is_set_by_event = false;
  Role role = Role::parameter;  ///< `assign_roles` may move it down the list.

  Expr symbol() const { return expr::symbol(name); }
};

struct Species {
  int quantity;
  int compartment;
  bool is_concentration;
  bool is_boundary;  ///< Also for a constant one: no reaction changes it.
  Expr conversion_factor;
  std::optional<double> initial_amount;  ///< Unless a formula gives the initial value.
  std::string amount_unit;
};

struct Participant {
  int species;
  Expr stoichiometry;
};

struct Reaction {
  int rate;  ///< The quantity.
  std::vector<Participant> reactants, products;
};

struct Assignment {
  int quantity;
  Expr value;
};

struct Event {
  std::string name;
  Place place;
  Expr trigger;
  std::optional<Expr> delay, priority;
  bool is_persistent, fires_at_start, uses_trigger_values;
  std::vector<Assignment> assignments;
};

/// An entry of `[flows]`.
struct NamedFlow {
  std::string key;
  Place place;
  Expr rate;
};

struct Network {
  Place place;
  std::string description, time_unit;
  NameBook names;
  std::deque<Quantity> quantities;  ///< A reference to one survives the adding of others.
  std::vector<Species> species;
  std::vector<Reaction> reactions;
  std::vector<Event> events;
  std::vector<NamedFlow> flows;

  /// Returns its index.
  int add(Quantity quantity);
  /// The derivative by time, in terms of a new quantity for that of each name in `e`.
  Expr rate_of(Expr e);
  /// Pairs of a quantity and the one that stands for its derivative.
  std::vector<std::pair<int, int>> derivatives;

 private:
  std::unordered_map<Expr, int> indices_;
  expr::Substitution rate_symbols_{{expr::time(), 1}};
};

/// The formulas of the quantities, the flows and the events.
expr::Vector formulas_of(Network& network);
/// `expr::transform` for all of them. `change` may add quantities.
void transform_formulas(Network& network,
                        const std::function<Expr(Expr old, Expr rebuilt)>& change);
/// Adds a rule, with a name like `name`, and returns its symbol.
Expr add_rule(Network& network, const std::string& name, Expr value);

}  // namespace episweep::study::sbml
