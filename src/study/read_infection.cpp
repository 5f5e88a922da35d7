// [r0].
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "study/strata/arrays.hpp"

namespace episweep::study {
namespace {

void read_infected(Reading& reading, const Value& list, model::Infection& infection) {
  std::map<int, std::vector<int>>& partly = infection.partly_infected;
  for (const Value* word : words_of(list)) {
    const Selection selection =
        select_elements(reading, text_of(*word), word->place, {Kind::state});
    const int state = selection.meaning->index;
    if (!partly.contains(state)) infection.infected.push_back(state);
    std::vector<int> both;
    std::ranges::set_union(partly[state], selection.elements, std::back_inserter(both));
    partly[state] = std::move(both);
  }
  std::erase_if(partly, [&](const auto& part) {
    return std::ssize(part.second) == reading.study.model.states[part.first].symbol.size();
  });
  if (infection.infected.empty())
    throw Diagnostic(list.place, "no state is infected", R"(list them, such as ["E", "I"])");
}

void read_r0_table(Reading& reading, const Value& table) {
  model::Model& model = reading.study.model;
  model::Infection& infection = model.infection.emplace();
  infection.new_infections.resize(model.states.size());
  infection.disease_free.resize(model.states.size());
  Names& names = reading.names;
  read_infected(reading, required(table, "infected", R"(["E", "I"])"), infection);

  const auto each_state = [&](std::string_view key, const auto& read) {
    reading.optional(&table, key, [&](const Value& overrides) {
      for (const Variable& variable : variables_in(table_of(overrides))) {
        reading.diagnostics.attempt([&] {
          const Meaning& state = names.lookup(variable.name, variable.place, {Kind::state});
          read(variable, state, infected_elements(model, state.index));
        });
      }
    });
  };
  each_state("new_infections", [&](const Variable& variable, const Meaning& state,
                                   expr::Expr is_infected) {
    if (is_infected.is(0)) {
      throw Diagnostic(variable.place, fmt::format("'{}' is not an infected state", variable.name),
                       "name the state that new infections enter");
    }
    infection.new_infections[state.index] =
        read_array(reading, variable, state, parse_with(names.in_rates()), Brackets::indices).value;
  });
  each_state(
      "disease_free", [&](const Variable& variable, const Meaning& state, expr::Expr is_infected) {
        const auto [value, is_given] =
            read_array(reading, variable, state, parse_fixed(names, "a disease-free value"));
        if (!(is_infected && is_given).is(0) && !select(is_infected, value, 0).is(0)) {
          throw Diagnostic(variable.entries.front()->value.place,
                           fmt::format("'{}' is infected, so it is zero there", variable.name),
                           "give the uninfected states only");
        }
        if (!is_infected.is(1))
          infection.disease_free[state.index] = select(is_given && !is_infected, value, NAN);
      });
  reading.optional(&table, "period", [&](const Value& value) {
    infection.period = read_scalar(reading, value, parse_fixed(names, "the period"));
    if (!reading.diagnostics.clean() || model::StatedPoint(model)(*infection.period).front() > 0)
      return;
    throw Diagnostic(value.place, "the period must be above zero",
                     "give the time after which the rates repeat, such as 365");
  });
}

}  // namespace

void read_infection(Reading& reading) {
  if (const Value* table =
          reading.section("r0", {"infected", "new_infections", "disease_free", "period"}))
    reading.diagnostics.attempt([&] { read_r0_table(reading, *table); });
}

}  // namespace episweep::study
