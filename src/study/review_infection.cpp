#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "model/infected_set.hpp"
#include "model/lumped.hpp"
#include "model/next_generation.hpp"
#include "model/written_out.hpp"
#include "study/reading.hpp"

namespace episweep::study {
namespace {

using expr::Expr;

class InfectionReview {
 public:
  explicit InfectionReview(Reading& reading)
      : reading_(reading),
        table_(*reading.document.find("r0")),
        start_(start_time(reading.study)) {}

  /// A model without strata that has the same structure.
  model::Model outline(const model::Model& model) const {
    if (model.infection->partly_infected.empty()) return lumped(model);
    return written_out(model, start_, "r0.infected with only some elements of a state");
  }

  void complete(model::Model& model) {
    if (!model.infection->partly_infected.empty()) return warn_of_added_elements(outline(model));
    model::Model lumps = outline(model);
    for (const auto [state, feeds] : complete_infected(lumps, start_)) {
      model.infection->infected.push_back(state);
      model.infection->disease_free[state].reset();
      ++model.infection->added;
      const std::string& name = model.states[state].name;
      warn(
          table_.find("infected")->place,
          fmt::format("{} is not listed as infected, but gives rise to cases in {}, so it is added",
                      name, model.states[feeds].name),
          fmt::format("add \"{}\" to this list", name));
    }
  }

  /// Refuses a model in which nobody is ever infected, as when the wrong states are listed.
  void require_infections(const model::Model& model) const {
    const auto& infected = model.infection->infected;
    const auto is_infection = [&](const model::Flow& flow) {
      return flow.from && flow.to &&
             std::ranges::count(infected, *flow.to) > std::ranges::count(infected, *flow.from);
    };
    if (std::ranges::any_of(model.flows, is_infection)) return;
    if (!next_generation(model, start_).current.f.empty()) return;
    throw Diagnostic(table_.find("infected")->place,
                     "no term moves anyone from an uninfected state to an infected one",
                     fmt::format("check this list, or add new_infections = {{ {} = \"...\" }}",
                                 model.states[infected.front()].name));
  }

  /// `where` names the scenario. It is empty if the warning applies to the model itself.
  void check_time_dependence(const model::Model& model, const std::string& where) {
    const expr::Vector rates = right_hand_side(model);
    if (!depends_on(rates, {expr::time()})) return;
    const model::NextGeneration parts = next_generation(model, start_);
    if (!parts.depends_on_time) return;
    if (!model.infection->period) {
      warn(table_.place,
           fmt::format("the rates change with time{}, and R0 is for the rates at t = {} alone; if "
                       "they repeat, r0.period gives the periodic R0",
                       where, start_),
           "Rt follows the changes, as in at(Rt, 30)");
    } else if (!repeats(model, parts)) {
      warn(table_.find("period")->place,
           fmt::format(
               "the rates{} do not repeat after r0.period, and R0 is as if the first period did",
               where),
           "check the period; Rt follows a change that happens once");
    }
  }

 private:
  void warn_of_added_elements(const model::Model& scalar) {
    for (const int state : std::span(scalar.infection->infected).last(scalar.infection->added)) {
      warn(table_.find("infected")->place,
           fmt::format("{} is not listed as infected, but gives rise to cases, so it is added",
                       scalar.states[state].name),
           "add it to this list");
    }
  }

  bool repeats(const model::Model& model, const model::NextGeneration& parts) const {
    constexpr int trials = 100;  // Enough to hit a change that lasts a few per cent of the run.
    constexpr double tolerance = 1e-4;  // Accepts 2 * 3.1416 as 2 * pi.
    const expr::Vector rates = join(join(values_of(parts.invasion.f), values_of(parts.invasion.v)),
                                    parts.disease_free_rates);
    expr::Values point = stated_values(model);
    for (const model::State& state : model.states)
      point[state.symbol] = 1 + std::abs(evaluate(state.initial, point));
    const double period = evaluate(*model.infection->period, point);
    const double run = reading_.study.time ? reading_.study.time->end - start_ : 0;
    const auto rates_at = [&](double time) {
      point[expr::time()] = time;
      return evaluate(rates, point);
    };
    std::vector<double> sizes(rates.size()), changes(rates.size());
    for (int trial = 0; trial < trials; ++trial) {
      // The times are irregular, so that none falls exactly on a switch.
      const double time =
          start_ + std::fmod((trial + 1) * std::numbers::phi, 1) * std::max(period, run - period);
      const std::vector<double> now = rates_at(time), later = rates_at(time + period);
      for (std::size_t i = 0; i < rates.size(); ++i) {
        sizes[i] = std::max(sizes[i], std::abs(now[i]));
        changes[i] = std::max(changes[i], std::abs(later[i] - now[i]));
      }
    }
    return std::ranges::equal(
        changes, sizes, [](double change, double size) { return change <= tolerance * size; });
  }

  void warn(const Place& place, const std::string& message, const std::string& hint) {
    warn_of_r0(reading_, {place, message, hint});
  }

  Reading& reading_;
  const Value& table_;
  double start_;
};

}  // namespace

void warn_of_r0(Reading& reading, const Diagnostic& warning) {
  std::vector<std::string>& said = reading.study.r0_warnings;
  if (std::ranges::count(said, warning.what()) > 0) return;
  said.emplace_back(warning.what());
  reading.diagnostics.warn(warning);
}

void review_infection(Reading& reading) {
  Study& study = reading.study;
  if (!study.model.infection) return;
  InfectionReview review(reading);
  review.complete(study.model);
  review.require_infections(review.outline(study.model));
  const bool is_forced = depends_on(right_hand_side(study.model), {expr::time()});
  for (int i = 0; i < std::ssize(study.scenarios); ++i) {
    Scenario& scenario = study.scenarios[i];
    if (scenario.same_equations_as != i) {
      scenario.model.infection = study.scenarios[scenario.same_equations_as].model.infection;
      continue;
    }
    review.complete(scenario.model);
    review_events(reading, scenario.model);
    const bool is_general =
        scenario.changes.empty() || (is_forced && !study.model.infection->period);
    review.check_time_dependence(review.outline(scenario.model),
                                 is_general ? "" : " in the scenario " + scenario.name);
  }
}

}  // namespace episweep::study
