#include "cli/optimize_report.hpp"

#include <fmt/core.h>

#include <array>

#include "cli/table.hpp"
#include "sweep/wording.hpp"

namespace episweep::cli {
namespace {

using control::Assessment;

/// In the order of `control::Verdict`.
constexpr std::array verdict_names = {"converged",   "not_converged", "infeasible",
                                      "independent", "stepwise",      "undefined"};

std::string constraint_state(const control::Solution& solution, std::size_t i) {
  return !solution.met[i] ? "violated" : solution.active[i] ? "active" : "slack";
}

/// Neighbouring pieces that look the same share a row.
std::string strategy_text(const Optimisation& result) {
  std::vector<Row> rows;
  for (int c = 0; c < std::ssize(result.study.controls); ++c) {
    const study::Control& control = result.study.controls[c];
    const std::vector<double> pieces = result.pieces_of(c);
    const auto edge = [&](int i) {
      return format_number(study::piece_start(*result.study.time, i, control.pieces));
    };
    for (int first = 0, last = 0; first < control.pieces; first = last) {
      const std::string value = format_number(pieces[first], control.pieces > 1 ? 4 : 6);
      for (++last; last < control.pieces && format_number(pieces[last]) == value;) ++last;
      const std::string when =
          control.pieces > 1 ? fmt::format("t = {} to {}", edge(first), edge(last)) : "constant";
      rows.push_back({first == 0 ? result.name_of(c) : "", when, value,
                      pieces[first] == control.min   ? "min"
                      : pieces[first] == control.max ? "max"
                                                     : ""});
    }
  }
  return format_table(rows, "llrl", 2);
}

std::string comparison_text(const Optimisation& result) {
  std::vector<Assessment> columns{result.uncontrolled};
  columns.insert(columns.end(), result.others.begin(), result.others.end());
  columns.push_back(result.controlled);
  std::vector<Row> rows;
  const auto add = [&](const std::string& label, const auto& cell, const std::string& note = "") {
    Row& row = rows.emplace_back(Row{label});
    for (const Assessment& column : columns) row.push_back(cell(column));
    row.push_back(note);
  };
  const study::Objective& objective = *result.study.objective;
  add("", [](const Assessment& a) { return a.scenario; });
  add(
      objective.text, [](const Assessment& a) { return format_number(a.objective.value, 6); },
      objective.maximize ? "maximize" : "minimize");
  for (std::size_t i = 0; i < objective.constraints.size(); ++i) {
    add(
        objective.constraints[i].text,
        [&](const Assessment& a) { return format_number(a.values[i].value, 6); },
        constraint_state(result.solution, i));
  }
  for (std::size_t i = 0; i < result.study.model.outputs.size(); ++i) {
    const std::string& name = result.study.model.outputs[i].name;
    if (name != objective.text)
      add(name, [&](const Assessment& a) { return format_number(a.outputs[i], 6); });
  }
  return format_table(rows, "l" + std::string(columns.size(), 'r') + "l", 2);
}

std::string fresh_text(const study::Objective& objective, const Assessment& fresh) {
  std::vector<Row> rows;
  const auto add = [&](const std::string& label, const stats::Estimate& estimate) {
    rows.push_back(
        {label, format_number(estimate.value),
         fmt::format("[{}, {}]", format_number(estimate.low), format_number(estimate.high))});
  };
  add(objective.text, fresh.objective);
  for (std::size_t i = 0; i < fresh.values.size(); ++i)
    add(objective.constraints[i].text, fresh.values[i]);
  return fmt::format("\nOn {}, with 95% intervals\n{}",
                     sweep::format_count(fresh.samples, "fresh sample"),
                     format_table(rows, "lrl", 2));
}

std::string gain_text(const Optimisation& result) {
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

Json assessment_json(const study::Study& study, const Assessment& assessment) {
  Json::Array constraints;
  for (const stats::Estimate& value : assessment.values) constraints.emplace_back(value.value);
  Json::Object outputs;
  for (std::size_t i = 0; i < assessment.outputs.size(); ++i)
    outputs.emplace_back(study.model.outputs[i].name, assessment.outputs[i]);
  return Json::Object{{"objective", assessment.objective.value},
                      {"constraints", std::move(constraints)},
                      {"outputs", std::move(outputs)}};
}

}  // namespace

double Optimisation::gain() const {
  const double rise = controlled.objective.value - uncontrolled.objective.value;
  return study.objective->maximize ? rise : -rise;
}

std::vector<double> Optimisation::pieces_of(int control) const {
  auto first = solution.strategy.begin();
  for (int c = 0; c < control; ++c) first += study.controls[c].pieces;
  return {first, first + study.controls[control].pieces};
}

const std::string& Optimisation::name_of(int control) const {
  return study.model.parameters[study.controls[control].parameter].name;
}

std::string optimisation_text(const Optimisation& result) {
  const std::int64_t samples = result.controlled.samples;
  std::string text = fmt::format(
      "{}\n{}\n{}\n{}",
      result.converged() ? "Optimal strategy" : "Best point found, which is not an optimum",
      strategy_text(result),
      samples > 1 ? "Means over " + sweep::format_count(samples, "sample") : "Results",
      comparison_text(result));
  if (result.fresh) text += fresh_text(*result.study.objective, *result.fresh);
  text += "\n" + gain_text(result);
  if (!result.converged()) return text + "Converged: no\n";
  return text + fmt::format("Converged: yes, to a local optimum that {} of {} led to\n",
                            result.solution.agreeing,
                            sweep::format_count(result.solution.starts, "start"));
}

Json optimisation_json(const Optimisation& result) {
  const study::Study& study = result.study;
  Json::Object controls;
  for (int c = 0; c < std::ssize(study.controls); ++c) {
    const std::vector<double> pieces = result.pieces_of(c);
    controls.emplace_back(result.name_of(c),
                          pieces.size() == 1 ? Json(pieces.front()) : Json(pieces));
  }
  Json::Array constraints;
  for (std::size_t i = 0; i < study.objective->constraints.size(); ++i) {
    constraints.emplace_back(Json::Object{{"text", study.objective->constraints[i].text},
                                          {"value", result.controlled.values[i].value},
                                          {"limit", result.controlled.limits[i]},
                                          {"state", constraint_state(result.solution, i)}});
  }
  Json::Object others;
  for (const Assessment& other : result.others)
    others.emplace_back(other.scenario, assessment_json(study, other));
  return Json::Object{{"objective", result.controlled.objective.value},
                      {"controls", std::move(controls)},
                      {"converged", result.converged()},
                      {"verdict", verdict_names[static_cast<int>(result.solution.verdict)]},
                      {"gap", result.solution.gap},
                      {"starts", result.solution.starts},
                      {"agreeing_starts", result.solution.agreeing},
                      {"samples", result.controlled.samples},
                      {"gain", result.gain()},
                      {"constraints", std::move(constraints)},
                      {"outputs", assessment_json(study, result.controlled)["outputs"]},
                      {"uncontrolled", assessment_json(study, result.uncontrolled)},
                      {"other_scenarios", std::move(others)},
                      {"fresh", result.fresh ? fresh_json(*result.fresh) : Json()}};
}

}  // namespace episweep::cli
