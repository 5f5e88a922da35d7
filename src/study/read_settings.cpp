// [time], [solver], [store] and [analysis].
#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>

#include "model/scales.hpp"
#include "study/reading.hpp"
#include "study/strata/arrays.hpp"

namespace episweep::study {
namespace {

double positive_of(const Value& value, std::string_view key) {
  const double number = number_of(value);
  if (number > 0) return number;
  throw Diagnostic(value.place, fmt::format("{} must be above zero", key),
                   "write a positive number, or leave it out for the default");
}

/// Rounds to 15 digits, so that the third step of 0.1 is exactly the 0.3 that a user looks up.
double without_round_off(double time) {
  const std::string digits = fmt::format("{:.15g}", time);
  std::from_chars(digits.data(), digits.data() + digits.size(), time);
  return time;
}

std::vector<double> times_to_save(model::TimeSpan span, double every, const Place& place) {
  constexpr double round_off = 1e-12;  // Rounding must not add a tiny last interval.
  const double intervals = std::ceil((span.end - span.start) / every * (1 - round_off));
  if (!(intervals <= max_saved_times)) {
    throw Diagnostic(
        place,
        fmt::format("this saves {:g} times, more than the limit of {}", intervals, max_saved_times),
        "save less often; outputs do not depend on the saved times");
  }
  std::vector<double> times = {span.start};
  for (int i = 1; i < intervals; ++i) times.push_back(without_round_off(span.start + i * every));
  times.push_back(span.end);
  if (std::ranges::adjacent_find(times, std::greater_equal()) != times.end()) {
    throw Diagnostic(place, "the saved times are too close to tell apart",
                     "count time from the start of the run");
  }
  return times;
}

void read_time(Reading& reading, const Value& table) {
  const Value& end = required(table, "end", "100");
  const Value* start = table.find("start");
  const model::TimeSpan span{start != nullptr ? number_of(*start) : 0, number_of(end)};
  const double length = span.end - span.start;
  if (!(length > 0) || std::isinf(length)) {
    throw Diagnostic(end.place,
                     fmt::format("the run cannot go from {} to {}", span.start, span.end),
                     "give an end after the start");
  }
  const Value* every = table.find("save_every");
  // By default every time unit is saved, unless that gives too few points for a plot or too many.
  constexpr double min_intervals = 10, max_intervals = 1000, default_intervals = 100;
  double usual = length / default_intervals;
  if (length >= min_intervals && length <= max_intervals) usual = 1;
  // Dates should stay whole.
  if (reading.study.calendar && length > 1) usual = std::ceil(length / max_intervals);
  const auto times = every != nullptr
                         ? times_to_save(span, positive_of(*every, "save_every"), every->place)
                         : times_to_save(span, usual, end.place);
  if (!can_run(reading.study.model)) {
    reading.diagnostics.warn({table.place, "[time] has no effect, since there are no states"});
    return;
  }
  reading.study.time = span;
  reading.study.saved_times = times;
}

void read_fixed_step(Study& study, const Value& value) {
  const double dt = positive_of(value, "dt");
  if (study.solver.method != model::Method::automatic &&
      study.solver.method != model::Method::rk4) {
    throw Diagnostic(value.place, "only rk4 takes a fixed step",
                     "remove dt, or set method = \"rk4\"");
  }
  if (study.time && (study.time->end - study.time->start) / dt > max_run_steps) {
    throw Diagnostic(value.place,
                     fmt::format("a run would take more than the limit of {} steps", max_run_steps),
                     "use a larger dt, or remove it for error control");
  }
  study.solver.method = model::Method::rk4;
  study.solver.dt = dt;
}

void read_solver(Reading& reading) {
  const Value* table =
      reading.section("solver", {"method", "rtol", "atol", "dt", "max_steps", "allow_negative"});
  model::SolverSettings& solver = reading.study.solver;
  reading.optional(table, "method", [&](const Value& v) {
    solver.method =
        static_cast<model::Method>(choice_of(v, {"auto", "rk4", "dopri5", "rosenbrock"}, "method"));
  });
  reading.optional(table, "rtol", [&](const Value& v) {
    solver.rtol = number_of(v);
    constexpr double min_rtol = 1e-15;  // A few units in the last place of a double.
    if (solver.rtol >= min_rtol && solver.rtol < 1) return;
    throw Diagnostic(v.place, "rtol must be at least 1e-15 and below 1", "the default is 1e-6");
  });
  reading.optional(table, "atol", [&](const Value& v) {
    reading.scales_atol = v.as<std::string>() != nullptr && text_of(v) == "auto";
    if (!reading.scales_atol) solver.atol = positive_of(v, "atol");
  });
  reading.optional(table, "allow_negative",
                   [&](const Value& v) { solver.allow_negative = truth_of(v); });
  reading.optional(table, "dt", [&](const Value& v) { read_fixed_step(reading.study, v); });
  reading.optional(table, "max_steps",
                   [&](const Value& v) { solver.max_steps = integer_of(v, 1, max_run_steps); });
}

/// A whole array keeps its name. Some of its elements are stored one by one.
std::vector<model::Named> trajectories_named(Reading& reading, const std::string& word,
                                             const Place& place) {
  std::vector kinds{Kind::state, Kind::definition, Kind::parameter, Kind::rt};
  if (reading.document.find("series") != nullptr) kinds.push_back(Kind::series);
  const auto [meaning, name, elements, is_whole] = select_elements(reading, word, place, kinds);
  meaning->used = true;
  if (is_whole) return {{name, meaning->value, meaning->shape}};
  std::vector<model::Named> parts;
  for (const int i : elements) {
    const std::string& part =
        parts
            .emplace_back(element_name(reading.study.model, name, meaning->shape, i),
                          element(meaning->value, i))
            .name;
    check_element_dataset(part, place);
  }
  return parts;
}

std::vector<model::Named> read_trajectories(Reading& reading, const Value* value) {
  std::vector<model::Named> chosen;
  const auto choose = [&](const std::string& word, const Place& place) {
    for (model::Named& named : trajectories_named(reading, word, place)) {
      if (std::ranges::count(chosen, named.name, &model::Named::name) == 0)
        chosen.push_back(std::move(named));
    }
  };
  if (value == nullptr || value->as<bool>()) {
    if (!reading.study.time || (value != nullptr && !truth_of(*value))) return {};
    for (const model::State& state : reading.study.model.states) choose(state.name, {});
    return chosen;
  }
  for (const Value* word : words_of(*value)) choose(text_of(*word), word->place);
  if (!chosen.empty() && !reading.study.time && reading.diagnostics.clean()) {
    throw Diagnostic(value->place, "there is no run to store", "add [time], with end = ...");
  }
  return chosen;
}

std::vector<int> read_local(Reading& reading, const Value* value) {
  const model::Model& model = reading.study.model;
  std::vector<int> chosen;
  if (value != nullptr && !value->as<bool>()) {
    for (const Value* word : words_of(*value)) {
      const Meaning& output =
          *select_elements(reading, text_of(*word), word->place, {Kind::output}).meaning;
      if (std::ranges::count(chosen, output.index) > 0) continue;
      for (int i = 0; i < size_of(model, output.shape); ++i) chosen.push_back(output.index + i);
    }
    return chosen;
  }
  // An array has them for all its elements, or for none.
  std::vector<bool> needs_run = need_trajectories(model);
  for (const model::Array& array : reading.study.output_arrays) {
    const auto first = needs_run.begin() + array.first, end = first + size_of(model, array.shape);
    std::fill(first, end, std::find(first, end, true) != end);
  }
  for (int i = 0; i < std::ssize(model.outputs); ++i) {
    if (value != nullptr ? truth_of(*value) : !needs_run[i]) chosen.push_back(i);
  }
  return chosen;
}

std::vector<std::string> read_over_time(Reading& reading, const Value& value) {
  const std::vector<std::string>& stored = reading.study.trajectories;
  std::vector<std::string> chosen;
  if (value.as<bool>()) return truth_of(value) ? stored : chosen;
  for (const Value* word : words_of(value)) {
    for (const auto& [name, formula, shape] :
         trajectories_named(reading, text_of(*word), word->place)) {
      if (std::ranges::count(chosen, name) == 0) chosen.push_back(name);
      if (std::ranges::count(stored, name) > 0 || !reading.diagnostics.clean()) continue;
      throw Diagnostic(
          word->place,
          fmt::format("indices over time need the trajectory of '{}', which is not stored", name),
          reading.study.time ? "list it in store.trajectories" : "add [time], with end = ...");
    }
  }
  return chosen;
}

}  // namespace

void read_integration(Reading& reading) {
  if (const Value* table = reading.section("time", {"start", "end", "save_every"})) {
    reading.diagnostics.attempt([&] { read_time(reading, *table); });
  }
  read_solver(reading);
}

void scale_tolerances(Reading& reading) {
  Study& study = reading.study;
  if (!reading.scales_atol || !study.time || !reading.diagnostics.clean()) return;
  const std::vector<double> scales = state_scales(study.model, *study.time);
  const double smallest = std::ranges::min(scales);
  study.solver.atol *= smallest;
  for (std::size_t i = 0; i < scales.size(); ++i) {
    const double factor = study.model.states[i].atol_factor = scales[i] / smallest;
    for (Scenario& scenario : study.scenarios) scenario.model.states[i].atol_factor = factor;
  }
}

void read_results(Reading& reading) {
  Study& study = reading.study;
  const Value* store = reading.section("store", {"trajectories", "predictions"});
  reading.diagnostics.attempt([&] {
    reading.stored = read_trajectories(reading, store ? store->find("trajectories") : nullptr);
    for (const model::Named& stored : reading.stored) study.trajectories.push_back(stored.name);
  });
  // Predictions are as large as trajectories, so a study that stores none of those gets none.
  const Value* listed = store != nullptr ? store->find("trajectories") : nullptr;
  study.stores_predictions = listed == nullptr || !study.trajectories.empty() ||
                             name_of(study.design.method) == "posterior";
  reading.optional(store, "predictions",
                   [&](const Value& v) { study.stores_predictions = truth_of(v); });
  const Value* table = reading.section("analysis", {"local", "over_time", "samples"});
  reading.diagnostics.attempt(
      [&] { study.analysis.local = read_local(reading, table ? table->find("local") : nullptr); });
  reading.optional(table, "over_time", [&](const Value& v) {
    study.analysis.over_time = read_over_time(reading, v);
    for (const std::string& name : study.analysis.over_time) {
      if (name != "R0" || !study.model.infection) continue;
      throw Diagnostic(v.place,
                       "the indices of this 'R0' would take the place of those of the output",
                       "rename it, or leave it out");
    }
  });
  reading.optional(table, "samples", [&](const Value& v) {
    study.analysis.samples = integer_of(v, 2, sample::max_rows);
    const sample::Method method = study.design.method;
    if (method != sample::Method::grid && method != sample::Method::efast) return;
    throw Diagnostic(v.place,
                     fmt::format("the design '{}' can only be analysed whole", name_of(method)),
                     "remove analysis.samples");
  });
}

}  // namespace episweep::study
