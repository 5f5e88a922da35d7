// Warnings where R0 leaves events out, or takes them to repeat though they do not.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "model/periodic_events.hpp"
#include "study/reading.hpp"

namespace episweep::study {
namespace {

using expr::Expr;

/// Whether it changes anything that a rate depends on. Cases that arrive do not count.
bool may_affect_r0(const model::Event& event, const model::Model& model) {
  const expr::Vector used = expr::nodes_of(right_hand_side(model));
  const expr::Vector infected = pick(state_symbols(model), model.infection->infected);
  return std::ranges::any_of(event.assignments, [&](const model::Assignment& assignment) {
    const Expr& target = assignment.target;
    const bool is_import = std::ranges::count(infected, target) > 0 &&
                           !expr::has_arrays({assignment.value}) &&
                           derivative(assignment.value, target).is(1);
    return !is_import && std::ranges::count(used, target) > 0;
  });
}

bool repeats_each_period(const model::Event& event, const model::Model& model) {
  if (!event.every || !event.every->until.is(HUGE_VAL)) return false;
  constexpr double tolerance = 1e-6;
  const double count =
      model::StatedPoint(model)(*model.infection->period / event.every->period).front();
  return std::abs(count - std::round(count)) <= tolerance * count;
}

std::string events_named(const std::vector<std::string>& names) {
  constexpr std::size_t most_named = 5;
  if (names.size() > most_named) return fmt::format("{} events", names.size());
  return fmt::format("the event{} '{}'", names.size() > 1 ? "s" : "", fmt::join(names, "', '"));
}

}  // namespace

void review_events(Reading& reading, const model::Model& model) {
  const std::optional<Expr>& period = model.infection->period;
  std::vector<std::string> left_out, irregular;
  bool may_repeat = false;
  for (const model::Event& event : model.events) {
    if (!may_affect_r0(event, model)) continue;
    may_repeat |= !period && event.every;
    if (!period || !follows_the_clock(event, model)) {
      left_out.push_back(event.name);
    } else if (!repeats_each_period(event, model)) {
      irregular.push_back(event.name);
    }
  }
  const Value& table = *reading.document.find("r0");
  if (!left_out.empty()) {
    warn_of_r0(reading,
               {table.place,
                fmt::format("R0 leaves out {}, and is for the parameters as they start{}",
                            events_named(left_out),
                            may_repeat ? "; r0.period takes events at intervals into account" : ""),
                "Rt follows the changes, as in at(Rt, 30)"});
  }
  if (irregular.empty()) return;
  warn_of_r0(reading, {table.find("period")->place,
                       fmt::format("{} may not repeat after r0.period, and R0 is as if the first "
                                   "period did",
                                   events_named(irregular)),
                       "use 'every' with no 'until', and an interval that divides the period"});
}

}  // namespace episweep::study
