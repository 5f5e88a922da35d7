#include "model/written_out.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "episweep/error.hpp"
#include "expr/write_out.hpp"
#include "model/infected_set.hpp"
#include "support/format.hpp"

namespace episweep::model {
namespace {

class ModelWriter {
 public:
  explicit ModelWriter(const Model& model)
      : model_(model), scalar_{.parameters = model.parameters} {
    for (const State& state : model.states) {
      firsts_.push_back(static_cast<int>(scalar_.states.size()));
      for (const std::string& name : element_names(model, state.name, state.shape)) {
        scalar_.states.push_back({name, expr::symbol(name), {}, {}, state.unit, state.description});
        symbols_[state.symbol].push_back(scalar_.states.back().symbol);
      }
    }
    for (Parameter& parameter : scalar_.parameters) {
      const Expr whole =
          parameter.symbol.is_symbol() ? parameter.symbol : parameter.symbol.operand(0);
      parameter.symbol =
          expr::symbol(parameter.name + (whole.name().ends_with("(0)") ? "(0)" : ""));
      symbols_[whole].push_back(parameter.symbol);
    }
  }

  Model write() {
    for (std::size_t s = 0; s < model_.states.size(); ++s) {
      const State& state = model_.states[s];
      const Vector initial = elements(state.initial, state.symbol.size());
      const Vector equations = elements(state.equation, state.symbol.size());
      for (int i = 0; i < state.symbol.size(); ++i) {
        scalar_.states[firsts_[s] + i].initial = initial[i];
        scalar_.states[firsts_[s] + i].equation = equations[i];
      }
    }
    for (const Flow& flow : model_.flows) add_flows(flow);
    for (const auto& [name, value, shape] : model_.definitions) {
      for (int i = 0; const Expr& formula : elements(value, size_of(model_, shape)))
        scalar_.definitions.push_back({element_name(model_, name, shape, i++), formula});
    }
    for (const Probe& probe : model_.probes) {
      if (probe.kind == Probe::Kind::log_likelihood) {
        scalar_.probes.push_back(probe);
        continue;
      }
      const int size = probe.symbol.size();
      const Vector x = elements(probe.x, size), arguments = elements(probe.argument, size);
      for (int i = 0; i < size; ++i) {
        const Expr symbol = expr::symbol(fmt::format("{}#{}", probe.symbol.name(), i));
        scalar_.probes.push_back({probe.kind, symbol, x[i], arguments[i]});
        symbols_[probe.symbol].push_back(symbol);
      }
    }

    for (int i = 0; const Expr& formula : expr::written_out(output_values(model_), namer()))
      scalar_.outputs.push_back({model_.outputs[i++].name, formula});
    scalar_.events = written_out(model_.events, namer());
    if (model_.infection) add_infection(*model_.infection);
    return std::move(scalar_);
  }

 private:
  expr::ElementName namer() const {
    return [this](const Expr& symbol, int i) {
      return symbols_.contains(symbol) ? symbols_.at(symbol)[i] : symbol;
    };
  }

  Vector elements(const Expr& e, int size) const { return expr::written_out({e}, {size}, namer()); }

  void add_flows(const Flow& flow) {
    const FlowStrata pairs = flow.strata.value_or(FlowStrata{.from = {0}, .to = {0}});
    const auto end = [&](std::optional<int> state, int element) {
      return state ? std::optional(firsts_[*state] + element) : std::nullopt;
    };
    for (int k = 0; const Expr& rate : elements(flow.rate, static_cast<int>(pairs.from.size()))) {
      if (!rate.is(0))
        scalar_.flows.push_back({end(flow.from, pairs.from[k]), end(flow.to, pairs.to[k]), rate});
      ++k;
    }
  }

  /// An element that the study does not give is NaN.
  std::vector<std::optional<Expr>> given_elements(
      const std::vector<std::optional<Expr>>& arrays) const {
    std::vector<std::optional<Expr>> given;
    for (std::size_t s = 0; s < arrays.size(); ++s) {
      for (const Expr& e : elements(arrays[s].value_or(NAN), model_.states[s].symbol.size()))
        given.push_back(e.is_constant() && std::isnan(e.value()) ? std::nullopt : std::optional(e));
    }
    return given;
  }

  void add_infection(const Infection& infection) {
    Infection& scalar = scalar_.infection.emplace();
    for (std::size_t k = 0; k < infection.infected.size(); ++k) {
      const int state = infection.infected[k];
      const auto part = infection.partly_infected.find(state);
      for (int i = 0; i < model_.states[state].symbol.size(); ++i) {
        if (part != infection.partly_infected.end() && std::ranges::count(part->second, i) == 0)
          continue;
        scalar.infected.push_back(firsts_[state] + i);
        scalar.added += k + infection.added >= infection.infected.size();
      }
    }
    scalar.new_infections = given_elements(infection.new_infections);
    scalar.disease_free = given_elements(infection.disease_free);
    if (infection.period) scalar.period = elements(*infection.period, 1).front();
  }

  const Model& model_;
  Model scalar_;
  std::vector<int> firsts_;  ///< The place of each state's first element.
  std::unordered_map<Expr, Vector> symbols_;
};

}  // namespace

void require_writable(int states, std::string_view purpose) {
  if (states <= most_written_states) return;
  throw InputError(fmt::format("{} is limited to {} states, and with its strata this model has {}",
                               purpose, format_count(most_written_states), format_count(states)));
}

Model written_out(const Model& model, double start, std::string_view purpose) {
  if (!has_strata(model)) return model;
  require_writable(expr::width_of(state_symbols(model)), purpose);
  Model scalar = ModelWriter(model).write();
  if (scalar.infection) complete_infected(scalar, start);
  return scalar;
}

expr::Substitution elements_for(const Model& scalar, const Model& model) {
  return expr::pair_up(join(state_symbols(scalar), parameter_symbols(scalar)),
                       join(elements_of(state_symbols(model)), parameter_symbols(model)));
}

std::vector<int> element_places(const Vector& arrays, const std::vector<int>& chosen) {
  std::vector<int> firsts{0};
  for (const Expr& array : arrays) firsts.push_back(firsts.back() + array.size());
  std::vector<int> places;
  for (const int k : chosen) {
    for (int place = firsts[k]; place < firsts[k + 1]; ++place) places.push_back(place);
  }
  return places;
}

std::pair<int, int> state_of(const Model& model, int place) {
  int state = 0;
  for (; place >= model.states[state].symbol.size(); ++state)
    place -= model.states[state].symbol.size();
  return {state, place};
}

std::string state_name(const Model& model, int place) {
  const auto [state, i] = state_of(model, place);
  return element_name(model, model.states[state].name, model.states[state].shape, i);
}

}  // namespace episweep::model
