#include "study/sbml/kinetics.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <map>

namespace episweep::study::sbml {
namespace {

/// `names`, and those of all the quantities whose rules depend on them.
expr::Set with_dependent_rules(const Network& network, expr::Vector names) {
  std::unordered_map<Expr, expr::Vector> users;
  for (const Quantity& quantity : network.quantities) {
    if (!quantity.has_rule || !quantity.value) continue;
    for (const Expr& used : expr::symbols_of({*quantity.value}))
      users[used].push_back(quantity.symbol());
  }
  expr::Set found;
  while (!names.empty()) {
    const Expr name = names.back();
    names.pop_back();
    if (found.insert(name).second) std::ranges::copy(users[name], std::back_inserter(names));
  }
  return found;
}

class Kinetics {
 public:
  explicit Kinetics(Network& network) : network_(network), quantities_(network.quantities) {
    expr::Vector set_by_events, changing{expr::time()};
    for (const Quantity& quantity : quantities_) {
      if (quantity.is_set_by_event) set_by_events.push_back(quantity.symbol());
      if (quantity.is_set_by_event || quantity.rate) changing.push_back(quantity.symbol());
    }
    for (const Species& species : network.species)
      changing.push_back(quantities_[species.quantity].symbol());
    for (const auto& [of, rate] : network.derivatives)
      changing.push_back(quantities_[rate].symbol());
    jumps_ = with_dependent_rules(network, set_by_events);
    changes_ = with_dependent_rules(network, changing);
  }

  void derive() {
    for (const Species& species : network_.species) carriers_.push_back(carrier_for(species));
    for (Event& event : std::exchange(network_.events, {})) add_with_amounts(std::move(event));
    for (const Reaction& reaction : network_.reactions) add_reaction(reaction);
    // The derivative of a rule may ask for further ones.
    for (std::size_t i = 0; i < network_.derivatives.size(); ++i) {
      const auto [of, rate] = network_.derivatives[i];
      const Quantity& quantity = quantities_[of];
      quantities_[rate].value =
          quantity.has_rule ? rate_of_rule(of) : quantity.rate.value_or(0) + net_flows_[of];
    }
  }

 private:
  /// The quantity that reactions change, and what a unit of a reaction's extent adds to it.
  struct Carrier {
    int quantity;
    Expr multiplier, divisor;

    Expr change_by(Expr extent) const { return multiplier * extent / divisor; }
  };

  Expr rate_of_rule(int index) {
    const Quantity& quantity = quantities_[index];
    if (std::ranges::count(network_.derivatives, index, &std::pair<int, int>::second) > 0)
      throw Diagnostic(quantity.place, "rateOf a formula that has rateOf in it is not supported");
    return network_.rate_of(*quantity.value);
  }

  Carrier carrier_for(const Species& species) {
    Quantity& quantity = quantities_[species.quantity];
    const Expr size = species.is_concentration ? quantities_[species.compartment].symbol() : 1;
    // A rate rule gives the change of the concentration itself, except where the size jumps.
    const bool needs_amount =
        !quantity.has_rule && (quantity.rate ? jumps_ : changes_).contains(size);
    const int index = needs_amount ? add_amount(species, size) : species.quantity;
    Quantity& carrier = quantities_[index];
    // One that follows its compartment's size is still a state, so that a study can set it.
    const bool follows_size =
        species.initial_amount && carrier.value && !carrier.value->is_constant();
    if (!carrier.has_rule && (!species.is_boundary || follows_size))
      carrier.role = Quantity::Role::state;
    return {index, species.conversion_factor, needs_amount ? 1 : size};
  }

  int add_amount(const Species& species, Expr size) {
    Quantity& concentration = quantities_[species.quantity];
    Quantity amount{.name = network_.names.claim(concentration.name + "_amount"),
                    .place = concentration.place,
                    .notes = {species.amount_unit, "amount of " + concentration.name},
                    .is_set_by_event = std::exchange(concentration.is_set_by_event, false)};
    if (concentration.value)
      amount.value =
          species.initial_amount ? Expr(*species.initial_amount) : *concentration.value * size;
    if (const std::optional<Expr> rate = std::exchange(concentration.rate, {}))
      amount.rate = size * *rate + concentration.symbol() * network_.rate_of(size);
    concentration.value = amount.symbol() / size;
    concentration.has_rule = true;
    const int index = network_.add(std::move(amount));
    amounts_[species.quantity] = {index, size};
    return index;
  }

  /// Whether a compartment may change between the trigger and the firing that sets a concentration
  /// in it.
  bool may_be_resized_before_firing(const Event& event) const {
    return std::ranges::any_of(event.assignments, [&](const Assignment& assignment) {
      const auto found = amounts_.find(assignment.quantity);
      return found != amounts_.end() && (event.delay || jumps_.contains(found->second.second));
    });
  }

  /// Adds an event that goes just before this one, and hands it the values of the trigger.
  void keep_trigger_values_apart(Event& event) {
    Event keeper = event;
    keeper.name = network_.names.claim(event.name + "_values");
    for (std::size_t k = 0; k < event.assignments.size(); ++k) {
      const std::string& target = quantities_[event.assignments[k].quantity].name;
      const int kept = network_.add(
          {.name = network_.names.claim(fmt::format("{}_{}", event.name, target)),
           .place = event.place,
           .notes = {.description = fmt::format("what {} sets {} to", event.name, target)},
           .value = 0,
           .is_set_by_event = true});
      keeper.assignments[k].quantity = kept;
      event.assignments[k].value = quantities_[kept].symbol();
    }
    event.uses_trigger_values = false;
    network_.events.push_back(std::move(keeper));
  }

  /// An event gives a concentration in the compartment as it is just before the event fires.
  void add_with_amounts(Event event) {
    if (event.uses_trigger_values && may_be_resized_before_firing(event))
      keep_trigger_values_apart(event);
    for (Assignment& assignment : event.assignments) {
      if (!amounts_.contains(assignment.quantity)) continue;
      const auto& [amount, size] = amounts_[assignment.quantity];
      assignment = {amount, assignment.value * size};
    }
    network_.events.push_back(std::move(event));
  }

  /// Such as "A + 2 B". A flow has only whole counts, and the same rate for all its states.
  std::optional<std::string> side_of_flow(const std::vector<Participant>& side,
                                          const Carrier& first) const {
    constexpr double largest_count = 100;
    std::vector<std::string> terms;
    for (const auto& [species, stoichiometry] : side) {
      const Carrier& carrier = carriers_[species];
      const double count = stoichiometry.is_constant() ? stoichiometry.value() : 0;
      if (!(count >= 1 && count <= largest_count) || count != std::floor(count) ||
          carrier.change_by(1) != first.change_by(1) ||
          std::ranges::count(side, species, &Participant::species) > 1)
        return std::nullopt;
      const std::string& name = quantities_[carrier.quantity].name;
      terms.push_back(count == 1 ? name : fmt::format("{} {}", count, name));
    }
    return fmt::to_string(fmt::join(terms, " + "));
  }

  /// Returns whether the reaction can be a flow. Reactions between the same states share one.
  bool add_flow(const Reaction& reaction) {
    const auto& side = reaction.reactants.empty() ? reaction.products : reaction.reactants;
    if (side.empty()) return false;
    const Carrier& first = carriers_[side.front().species];
    const auto from = side_of_flow(reaction.reactants, first),
               to = side_of_flow(reaction.products, first);
    const auto is_same = [](const Participant& a, const Participant& b) {
      return a.species == b.species && a.stoichiometry == b.stoichiometry;
    };
    if (!from || !to || std::ranges::is_permutation(reaction.reactants, reaction.products, is_same))
      return false;
    const std::string key = *from + (from->empty() ? "->" : " ->") + (to->empty() ? "" : " ") + *to;
    const Quantity& rate = quantities_[reaction.rate];
    const auto [place, is_new] = flow_places_.try_emplace(key, network_.flows.size());
    if (is_new) network_.flows.push_back({key, rate.place});
    network_.flows[place->second].rate += first.change_by(rate.symbol());
    return true;
  }

  void add_reaction(const Reaction& reaction) {
    const bool is_flow = add_flow(reaction);
    for (const auto* side : {&reaction.reactants, &reaction.products}) {
      for (const auto& [species, stoichiometry] : *side) {
        const Carrier& carrier = carriers_[species];
        const Expr amount = carrier.change_by(stoichiometry * quantities_[reaction.rate].symbol());
        Quantity& quantity = quantities_[carrier.quantity];
        if (!is_flow && !quantity.rate) quantity.rate = 0;
        (is_flow ? net_flows_[carrier.quantity] : *quantity.rate) +=
            side == &reaction.products ? amount : -amount;
        quantity.has_flow |= is_flow;
      }
    }
  }

  Network& network_;
  std::deque<Quantity>& quantities_;
  expr::Set jumps_, changes_;
  std::vector<Carrier> carriers_;  ///< For each species.
  /// By the quantity of a concentration: that of its amount, and the compartment's size.
  std::map<int, std::pair<int, Expr>> amounts_;
  std::map<int, Expr> net_flows_;
  std::map<std::string, std::size_t> flow_places_;
};

}  // namespace

void derive_kinetics(Network& network) { Kinetics(network).derive(); }

}  // namespace episweep::study::sbml
