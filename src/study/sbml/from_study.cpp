#include "study/sbml/from_study.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "episweep/error.hpp"
#include "expr/incidence.hpp"
#include "expr/series.hpp"
#include "model/written_out.hpp"
#include "study/strata/keys.hpp"

namespace episweep::study::sbml {
namespace {

/// Beyond this, a file is too large for most readers.
constexpr int most_pieces = 5000;

/// The pieces from `first` up to `end` of a series, chosen by a binary search.
Expr as_branches(const Expr& series, int first, int end) {
  const auto& [table, x, column] = series.node()->operands;
  const expr::Piecewise& function = table.leaf().piecewise;
  if (const int middle = (first + end) / 2; middle > first) {
    return select(x < function.breaks[middle - 1], as_branches(series, first, middle),
                  as_branches(series, middle, end));
  }
  const int start = (static_cast<int>(column.value()) * function.pieces() + first) * function.terms;
  const Expr distance = x - function.breaks[std::max(first - 1, 0)];
  Expr value;
  for (int power = function.terms - 1; power >= 0; --power)
    value = value * distance + function.coefficients[start + power];
  return value;
}

/// SBML has no tables, and no limits on where a formula may be read.
Expr without_series(const Expr& node) {
  if (node.op() == expr::Op::checked) return node.operand(2);
  if (node.op() != expr::Op::series) return node;
  const expr::Leaf& table = node.operand(0).leaf();
  if (table.piecewise.pieces() > most_pieces) {
    throw InputError(fmt::format("the series '{}' has over {} times, which is too many for SBML",
                                 table.name, most_pieces));
  }
  return as_branches(node, 0, table.piecewise.pieces());
}

class StudyTranslator {
 public:
  StudyTranslator(const Study& study, std::vector<std::string>& warnings)
      : study_(study),
        model_(written_out(study.model, start_time(study), "SBML")),
        warnings_(warnings) {}

  Network translate() {
    network_.description = study_.description;
    network_.time_unit = study_.time_unit;
    for (const auto& state : model_.states) network_.names.reserve(state.name);
    for (const auto& parameter : model_.parameters) network_.names.reserve(parameter.name);
    for (const auto& definition : model_.definitions) network_.names.reserve(definition.name);
    add_states();
    add_parameters();
    add_definitions();
    add_flows();
    for (const model::Event& event : model_.events) add_event(event);
    keep_order_of_events();
    name_parts();
    if (!renamed_.empty()) {
      warnings_.push_back(fmt::format("SBML has only ASCII identifiers, so these names change: {}",
                                      fmt::join(renamed_, ", ")));
    }
    return std::move(network_);
  }

 private:
  /// Returns its index. The description keeps a name that had to change.
  int add(const std::string& name, Notes notes, Expr value, Quantity::Role role) {
    std::string id = as_identifier(name);
    if (id != name) {
      id = network_.names.claim(id);
      notes.description =
          notes.description.empty() ? name : fmt::format("{}: {}", name, notes.description);
      if (base_name(name) == name) renamed_.push_back(fmt::format("{} to {}", name, id));
    }
    return network_.add({.name = id, .notes = std::move(notes), .value = value, .role = role});
  }

  void stands_for(const Expr& node, int index) { indices_.emplace(node, index); }

  void add_states() {
    for (const model::State& state : model_.states) {
      const int index =
          add(state.name, {state.unit, state.description}, state.initial, Quantity::Role::state);
      network_.species.push_back({.quantity = index});
      stands_for(state.symbol, index);
    }
  }

  void add_parameters() {
    for (const model::Parameter& p : model_.parameters) {
      if (p.symbol.name().ends_with("(0)")) {
        initial_values_[p.symbol] = p.value;
      } else {
        stands_for(p.symbol,
                   add(p.name, {p.unit, p.description}, p.value, Quantity::Role::parameter));
      }
    }
  }

  /// Whether all its symbols are the model's, and none is a function of the whole run.
  bool is_instantaneous(const Expr& e) const {
    return !has_incidence(e) && std::ranges::all_of(expr::symbols_of({e}), [&](const Expr& symbol) {
      return symbol == expr::time() || indices_.contains(symbol) ||
             initial_values_.contains(symbol);
    });
  }

  void add_definitions() {
    for (const auto& [name, value, shape] : model_.definitions) {
      if (!is_instantaneous(value)) {
        warnings_.push_back(
            fmt::format("SBML cannot say the definition '{}', so it is left out", name));
        continue;
      }
      const int index = add(name, notes_on(study_, std::string(base_name(name))), value,
                            Quantity::Role::definition);
      network_.quantities[index].has_rule = true;
      if (arity(value.op()) > 0) stands_for(value, index);
    }
  }

  void add_reaction(std::optional<int> from, std::optional<int> to, Expr rate) {
    const auto name = [&](int state) { return network_.quantities[state].name; };
    const std::string id = !from ? "into_" + name(*to)
                           : !to ? "out_of_" + name(*from)
                                 : name(*from) + "_to_" + name(*to);
    Reaction reaction{network_.add({.name = network_.names.claim(id),
                                    .value = rate,
                                    .has_rule = true,
                                    .role = Quantity::Role::definition})};
    if (from) reaction.reactants.push_back({*from, 1});
    if (to) reaction.products.push_back({*to, 1});
    for (const auto end : {from, to}) {
      if (end) network_.quantities[*end].has_flow = true;
    }
    network_.reactions.push_back(std::move(reaction));
  }

  /// A species cannot have both reactions and a rate rule.
  void add_flows() {
    for (const model::Flow& flow : model_.flows) add_reaction(flow.from, flow.to, flow.rate);
    for (int i = 0; i < std::ssize(model_.states); ++i) {
      const Expr& equation = model_.states[i].equation;
      if (equation.is(0)) continue;
      if (network_.quantities[i].has_flow) {
        add_reaction({}, i, equation);
      } else {
        network_.quantities[i].rate = equation;
      }
    }
  }

  /// SBML has only conditions, so each time in `at` becomes an event, and `every` gets a counter.
  void add_event(const model::Event& source) {
    Event event{.is_persistent = source.is_persistent,
                .fires_at_start = source.fires_at_start,
                .uses_trigger_values = source.keeps_trigger_values};
    if (!source.priority.is(-HUGE_VAL)) event.priority = source.priority;
    for (const model::Assignment& assignment : source.assignments) {
      const int index = indices_.at(assignment.target);
      network_.quantities[index].is_set_by_event = true;
      event.assignments.push_back({index, assignment.value});
    }
    const auto add_with = [&](const Expr& trigger) {
      event.name = network_.names.claim(as_identifier(source.name));
      event.trigger = trigger;
      network_.events.push_back(event);
    };
    const Expr t = expr::time(), start = start_time(study_);
    for (const Expr& time : source.times) add_with(t >= time && time >= start);
    if (source.every) {
      const auto& [period, from, until] = *source.every;
      const int counter =
          network_.add({.name = network_.names.claim(as_identifier(source.name) + "_count"),
                        .notes = {.description = "periods before the next " + source.name},
                        .value = max(ceil((start - from) / period), 0),
                        .is_set_by_event = true});
      const Expr count = network_.quantities[counter].symbol(), next = from + count * period;
      event.assignments.push_back({counter, count + 1});
      constexpr double rounding = 1e-9;
      add_with(t >= next && (until.is(HUGE_VAL) ? Expr(1) : next <= until + rounding * period));
    }
    if (!source.when) return;
    if (!source.delay.is(0)) event.delay = source.delay;
    add_with(*source.when);
  }

  /// SBML leaves the order of events without priorities to the simulator.
  void keep_order_of_events() {
    std::vector<Event>& events = network_.events;
    const auto has_priority = [](const Event& event) { return event.priority.has_value(); };
    if (events.size() < 2 || std::ranges::any_of(events, has_priority)) return;
    for (auto later = static_cast<double>(events.size()); Event & event : events)
      event.priority = later--;
  }

  /// Equal formulas are one node, so a definition is found again wherever it was written out.
  void name_parts() {
    std::map<int, Expr> rules;
    transform_formulas(network_, [&](Expr old, Expr node) {
      if (initial_values_.contains(old)) return initial_values_[old];
      node = without_series(node);
      const auto found = indices_.find(old);
      if (found == indices_.end()) return node;
      if (!old.is_symbol()) rules[found->second] = node;
      return network_.quantities[found->second].symbol();
    });
    for (const auto& [index, rule] : rules) network_.quantities[index].value = rule;
  }

  const Study& study_;
  model::Model model_;
  std::vector<std::string>& warnings_;
  Network network_;
  std::unordered_map<Expr, int>
      indices_;                        ///< Of the quantity for a symbol or a definition's formula.
  expr::Substitution initial_values_;  ///< The stated values of the states that are inputs.
  std::vector<std::string> renamed_;
};

}  // namespace

Network network_of(const Study& study, std::vector<std::string>& warnings) {
  return StudyTranslator(study, warnings).translate();
}

}  // namespace episweep::study::sbml
