#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "study/reading.hpp"

namespace episweep::study {
namespace {

using expr::Expr;

/// Takes the unit and description of a state or a parameter, and returns its value.
template <class Quantity>
const Value& read_quantity(Reading& reading, const Entry& entry, Quantity& quantity) {
  const Value& value = entry.value;
  if (!value.as<Table>()) return value;
  check_keys(value, {"value", "unit", "description"}, fmt::format("for '{}'", entry.key),
             reading.diagnostics);
  reading.optional(&value, "unit", [&](const Value& v) { quantity.unit = text_of(v); });
  reading.optional(&value, "description",
                   [&](const Value& v) { quantity.description = text_of(v); });
  return required(value, "value", "1.0");
}

void declare_names(Reading& reading) {
  model::Model& model = reading.study.model;
  const auto declare = [&](const Table& table, Kind kind, auto& list) {
    return reading.each(table, [&](const Entry& entry) {
      const int index = static_cast<int>(list.size());
      list.push_back({entry.key, reading.names.declare(entry, kind, index).value});
    });
  };
  const std::array declared = {
      declare(reading.entries("states", max_states), Kind::state, model.states),
      declare(reading.entries("parameters"), Kind::parameter, model.parameters),
      declare(reading.entries("definitions"), Kind::definition, model.definitions)};
  // From here on, an entry's index in its table is its index in the model.
  if (std::ranges::count(declared, false) > 0) reading.diagnostics.stop_unless_clean();
}

double parameter_value(Names& names, const std::string& parameter, const Value& value) {
  const auto refuse = [&](std::string_view name, expr::Span span) -> Expr {
    if (names.find(name) == nullptr) return expr::symbol(name);
    throw expr::ParseError(
        span, fmt::format("a parameter is a constant, so it cannot depend on '{}'", name),
        fmt::format("move '{}' to [definitions], where it follows '{}'", parameter, name));
  };
  if (expr::depends_on(expression_of(value, {.name = refuse}), {expr::time()})) {
    throw Diagnostic(value.place, "a parameter is a constant, so it cannot depend on the time t",
                     fmt::format("move '{}' to [definitions]", parameter));
  }
  return number_of(value);
}

void read_parameters(Reading& reading) {
  reading.each(reading.entries("parameters"), [&](const Entry& entry) {
    auto& parameter = reading.study.model.parameters[reading.names.find(entry.key)->index];
    parameter.value =
        parameter_value(reading.names, entry.key, read_quantity(reading, entry, parameter));
  });
}

void read_definitions(Reading& reading) {
  const Table& table = reading.entries("definitions");
  for (const int i : dependency_order(table, reading.diagnostics)) {
    reading.diagnostics.attempt([&] {
      const Expr value = reading.names.rate(table[i].value);
      reading.study.model.definitions[i].value = reading.names.find(table[i].key)->value = value;
    });
  }
}

void read_initial_values(Reading& reading) {
  model::Model& model = reading.study.model;
  const expr::Values stated = model::stated_values(model);
  const bool can_evaluate = reading.diagnostics.clean();
  reading.each(reading.entries("states"), [&](const Entry& entry) {
    model::State& state = model.states[reading.names.find(entry.key)->index];
    const Value& value = read_quantity(reading, entry, state);
    state.initial = reading.names.fixed(value, "an initial value");
    if (can_evaluate && !std::isfinite(expr::evaluate(state.initial, stated))) {
      throw Diagnostic(value.place, "this is not a finite number at the parameters' values",
                       "look for a division by zero");
    }
  });
}

model::Flow read_flow_ends(Names& names, const Entry& entry) {
  const auto ends = flow_ends(entry.key);
  if (!ends || (ends->first.empty() && ends->second.empty())) {
    throw Diagnostic(entry.place, fmt::format("'{}' is not a flow", entry.key),
                     R"(write "S -> I", "-> S" for a birth, or "S ->" for a death)");
  }
  const auto state = [&](std::string_view name) -> std::optional<int> {
    if (name.empty()) return std::nullopt;
    Place place = entry.place;
    if (names.find(name) == nullptr) {
      place = place_within({entry.key, entry.place}, name.data() - entry.key.data(), name.size());
    }
    return names.lookup(name, place, {Kind::state}).index;
  };
  const model::Flow flow{state(ends->first), state(ends->second)};
  if (flow.from == flow.to) {
    throw Diagnostic(entry.place, "this flow leads back to its own state, so it changes nothing",
                     fmt::format("write \"-> {}\" for growth", ends->first));
  }
  return flow;
}

void read_dynamics(Reading& reading) {
  model::Model& model = reading.study.model;
  std::vector<bool> moves(model.states.size());
  bool all_placed = true;
  reading.each(reading.entries("flows"), [&](const Entry& entry) {
    model::Flow flow;
    all_placed &= reading.diagnostics.attempt([&] { flow = read_flow_ends(reading.names, entry); });
    for (const auto end : {flow.from, flow.to}) {
      if (end) moves[*end] = true;
    }
    flow.rate = reading.names.rate(entry.value);
    model.flows.push_back(flow);
  });
  reading.each(reading.entries("equations"), [&](const Entry& entry) {
    all_placed &= reading.names.find(entry.key) != nullptr;
    const int state = reading.names.lookup(entry.key, entry.place, {Kind::state}).index;
    moves[state] = true;
    model.states[state].equation = reading.names.rate(entry.value);
    const expr::Scope by_name{
        .name = [](std::string_view name, expr::Span) { return expr::symbol(name); }};
    reading.study.written_equations.emplace_back(state, expression_of(entry.value, by_name));
  });
  for (std::size_t i = 0; all_placed && i < moves.size(); ++i) {
    if (moves[i]) continue;
    const std::string& name = model.states[i].name;
    reading.diagnostics.error(
        {reading.names.find(name)->place,
         fmt::format("state '{}' has no equation and no flow", name),
         fmt::format("add a flow, or {} = \"...\" in [equations]; a constant goes in [parameters]",
                     name)});
  }
}

void read_infection(Reading& reading, const Value& table) {
  const std::size_t count = reading.study.model.states.size();
  model::Infection& infection = reading.study.model.infection.emplace();
  infection.new_infections.resize(count);
  infection.disease_free.resize(count);
  Names& names = reading.names;

  const Value& infected = required(table, "infected", R"(["E", "I"])");
  for (const Value* word : words_of(infected)) {
    infection.infected.push_back(names.lookup(text_of(*word), word->place, {Kind::state}).index);
  }
  if (infection.infected.empty()) {
    throw Diagnostic(infected.place, "no state is infected", R"(list them, such as ["E", "I"])");
  }
  const auto each_state = [&](std::string_view key, const auto& read) {
    reading.optional(&table, key, [&](const Value& overrides) {
      reading.each(table_of(overrides), [&](const Entry& entry) {
        const int state = names.lookup(entry.key, entry.place, {Kind::state}).index;
        read(entry, state, std::ranges::count(infection.infected, state) > 0);
      });
    });
  };
  each_state("new_infections", [&](const Entry& entry, int state, bool is_infected) {
    if (!is_infected) {
      throw Diagnostic(entry.place, fmt::format("'{}' is not an infected state", entry.key),
                       "name the state that new infections enter");
    }
    infection.new_infections[state] = names.rate(entry.value);
  });
  each_state("disease_free", [&](const Entry& entry, int state, bool is_infected) {
    const Expr value = names.fixed(entry.value, "a disease-free value");
    if (is_infected && !value.is(0)) {
      throw Diagnostic(entry.value.place,
                       fmt::format("'{}' is infected, so it is zero there", entry.key),
                       "give the uninfected states only");
    }
    if (!is_infected) infection.disease_free[state] = value;
  });
  reading.optional(&table, "period", [&](const Value& value) {
    infection.period = names.fixed(value, "the period");
    if (!reading.diagnostics.clean() ||
        evaluate(*infection.period, stated_values(reading.study.model)) > 0)
      return;
    throw Diagnostic(value.place, "the period must be above zero",
                     "give the time after which the rates repeat, such as 365");
  });
}

}  // namespace

void read_model(Reading& reading) {
  declare_names(reading);
  read_parameters(reading);
  read_definitions(reading);
  read_initial_values(reading);
  read_dynamics(reading);
  if (const Value* table =
          reading.section("r0", {"infected", "new_infections", "disease_free", "period"})) {
    reading.diagnostics.attempt([&] { read_infection(reading, *table); });
  }
}

}  // namespace episweep::study
