#include "study/sbml/from_study.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "episweep/error.hpp"
#include "model/written_out.hpp"
#include "study/strata/keys.hpp"

namespace episweep::study::sbml {
namespace {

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
    return std::ranges::all_of(expr::symbols_of({e}), [&](const Expr& symbol) {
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

  /// Equal formulas are one node, so a definition is found again wherever it was written out.
  void name_parts() {
    std::map<int, Expr> rules;
    transform_formulas(network_, [&](Expr old, Expr node) {
      if (initial_values_.contains(old)) return initial_values_[old];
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
