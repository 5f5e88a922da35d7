#include "cli/optimize_report.hpp"

#include <fmt/format.h>

#include <array>

#include "cli/table.hpp"
#include "support/format.hpp"

namespace episweep::cli {
namespace {

std::string constraint_state(const ConstraintState& constraint) {
  return !constraint.is_met ? "violated" : constraint.is_active ? "active" : "slack";
}

/// Neighbouring pieces that look the same share a row.
std::string strategy_text(const Optimization& result) {
  std::vector<Row> rows;
  for (const OptimalControl& control : result.controls) {
    const std::vector<double>& pieces = control.values;
    const std::size_t count = pieces.size();
    const auto edge = [&](std::size_t i) { return format_number(control.times[i]); };
    for (std::size_t first = 0, last = 0; first < count; first = last) {
      const std::string value = format_number(pieces[first], count > 1 ? 4 : 6);
      for (++last; last < count && format_number(pieces[last]) == value;) ++last;
      const std::string when =
          count > 1 ? fmt::format("t = {} to {}", edge(first), edge(last)) : "constant";
      rows.push_back({first == 0 ? control.name : "", when, value,
                      pieces[first] == control.min   ? "min"
                      : pieces[first] == control.max ? "max"
                                                     : ""});
    }
  }
  return format_table(rows, "llrl", 2);
}

std::string comparison_text(const std::vector<std::string>& outputs, const Optimization& result) {
  std::vector<Assessment> columns{result.uncontrolled};
  columns.insert(columns.end(), result.others.begin(), result.others.end());
  columns.push_back(result.controlled);
  std::vector<Row> rows;
  const auto add = [&](const std::string& label, const auto& cell, const std::string& note = "") {
    Row& row = rows.emplace_back(Row{label});
    for (const Assessment& column : columns) row.push_back(cell(column));
    row.push_back(note);
  };

  add("", [](const Assessment& a) { return a.scenario; });
  add(
      result.objective, [](const Assessment& a) { return format_number(a.objective.value, 6); },
      result.maximize ? "maximize" : "minimize");
  for (std::size_t i = 0; i < result.constraints.size(); ++i) {
    add(
        result.constraints[i].text,
        [&](const Assessment& a) { return format_number(a.values[i].value, 6); },
        constraint_state(result.constraints[i]));
  }
  for (std::size_t i = 0; i < outputs.size(); ++i) {
    const std::string& name = outputs[i];
    if (name != result.objective)
      add(name, [&](const Assessment& a) { return format_number(a.outputs[i], 6); });
  }
  return format_table(rows, "l" + std::string(columns.size(), 'r') + "l", 2);
}

std::string fresh_text(const Optimization& result, const Assessment& fresh) {
  std::vector<Row> rows;
  const auto add = [&](const std::string& label, const Estimate& estimate) {
    rows.push_back(
        {label, format_number(estimate.value),
         fmt::format("[{}, {}]", format_number(estimate.low), format_number(estimate.high))});
  };
  add(result.objective, fresh.objective);
  for (std::size_t i = 0; i < fresh.values.size(); ++i)
    add(result.constraints[i].text, fresh.values[i]);
  return fmt::format("\nOn {}, with 95% intervals\n{}", format_count(fresh.samples, "fresh sample"),
                     format_table(rows, "lrl", 2));
}

std::string gain_text(const Optimization& result) {
  const double gain = result.gain();
  if (!std::isfinite(gain)) return "";
  const double share = std::abs(gain / result.uncontrolled.objective.value);
  return fmt::format(
      "{} against the study's own values: {}{}\n", gain < 0 ? "Loss" : "Gain",
      format_number(std::abs(gain), 6),
      std::isfinite(share) ? fmt::format(" ({}%)", format_number(100 * share, 3)) : "");
}

Json fresh_json(const Assessment& fresh) {
  return Json::Object{{"samples", fresh.samples},
                      {"missing", fresh.missing},
                      {"objective", fresh.objective},
                      {"constraints", fresh.values}};
}

Json assessment_json(const Study& study, const Assessment& assessment) {
  const std::vector<std::string> names = study.outputs();
  Json::Array constraints;
  for (const Estimate& value : assessment.values) constraints.emplace_back(value.value);
  Json::Object outputs;
  for (std::size_t i = 0; i < assessment.outputs.size(); ++i)
    outputs.emplace_back(names[i], assessment.outputs[i]);
  return Json::Object{{"objective", assessment.objective.value},
                      {"constraints", std::move(constraints)},
                      {"outputs", std::move(outputs)}};
}

}  // namespace

std::string optimization_text(const Study& study, const Optimization& result) {
  const std::int64_t samples = result.controlled.samples;
  std::string text = fmt::format(
      "{}\n{}\n{}\n{}",
      result.converged() ? "Optimal strategy" : "Best point found, which is not an optimum",
      strategy_text(result),
      samples > 1 ? "Means over " + format_count(samples, "sample") : "Results",
      comparison_text(study.outputs(), result));
  if (result.fresh) text += fresh_text(result, *result.fresh);
  text += "\n" + gain_text(result);
  if (!result.converged()) return text + "Converged: no\n";
  return text + fmt::format("Converged: yes, to a local optimum that {} of {} led to\n",
                            result.agreeing_starts, format_count(result.starts, "start"));
}

Json optimization_json(const Study& study, const Optimization& result) {
  Json::Object controls;
  for (const OptimalControl& control : result.controls) {
    const std::vector<double>& pieces = control.values;
    controls.emplace_back(control.name, pieces.size() == 1 ? Json(pieces.front()) : Json(pieces));
  }
  Json::Array constraints;
  for (std::size_t i = 0; i < result.constraints.size(); ++i) {
    constraints.emplace_back(Json::Object{{"text", result.constraints[i].text},
                                          {"value", result.controlled.values[i].value},
                                          {"limit", result.controlled.limits[i]},
                                          {"state", constraint_state(result.constraints[i])}});
  }
  Json::Object others;
  for (const Assessment& other : result.others)
    others.emplace_back(other.scenario, assessment_json(study, other));
  return Json::Object{{"objective", result.controlled.objective.value},
                      {"controls", std::move(controls)},
                      {"converged", result.converged()},
                      {"verdict", std::string(name_of(result.termination))},
                      {"gap", result.gap},
                      {"starts", result.starts},
                      {"agreeing_starts", result.agreeing_starts},
                      {"samples", result.controlled.samples},
                      {"gain", result.gain()},
                      {"constraints", std::move(constraints)},
                      {"outputs", assessment_json(study, result.controlled)["outputs"]},
                      {"uncontrolled", assessment_json(study, result.uncontrolled)},
                      {"other_scenarios", std::move(others)},
                      {"fresh", result.fresh ? fresh_json(*result.fresh) : Json()}};
}

}  // namespace episweep::cli
