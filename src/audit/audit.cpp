#include "audit/audit.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "audit/checks.hpp"
#include "expr/array.hpp"
#include "study/stored_arrays.hpp"
#include "support/format.hpp"
#include "sweep/step_trial.hpp"

namespace episweep::audit {
namespace {

/// Everything that a scenario computes.
expr::Vector formulas_of(const study::Scenario& scenario) {
  const model::Model& model = scenario.model;
  expr::Vector all = join(right_hand_side(model), initial_values(model));
  all = join(all, formulas_of(model.events));
  for (const model::Named& trajectory : scenario.trajectories) all.push_back(trajectory.value);
  for (const model::Named& output : model.outputs) all.push_back(output.value);
  for (const model::Probe& probe : model.probes) all.insert(all.end(), {probe.x, probe.argument});
  if (!model.infection) return all;
  all.push_back(model.infection->period.value_or(0));
  for (std::size_t i = 0; i < model.states.size(); ++i) {
    all.push_back(model.infection->new_infections[i].value_or(0));
    all.push_back(model.infection->disease_free[i].value_or(0));
  }
  return all;
}

Findings check_parameters(const study::Study& study) {
  expr::Set used;
  for (const study::Scenario& scenario : study.scenarios) {
    for (const expr::Expr& symbol : expr::symbols_of(formulas_of(scenario))) used.insert(symbol);
  }
  Findings findings;
  const expr::Vector symbols = whole_symbols(parameter_symbols(study.model));
  for (int k = 0; const model::Array& parameter : whole_parameters(study)) {
    if (used.contains(symbols[k++])) continue;
    findings.push_back({"parameters", Verdict::warning,
                        fmt::format("{} is unused: no result depends on it.", parameter.name)});
  }
  if (findings.empty()) findings.push_back({"parameters", Verdict::ok, "Every parameter is used."});
  return findings;
}

/// The next lower of ..., 0.5, 0.2, 0.1, 0.05, ...
double next_round_step(double dt) {
  constexpr double round_off = 1e-9;
  for (double scale = std::pow(10, -std::ceil(std::log10(dt)));; scale *= 10) {
    for (const double digit : {5, 2, 1}) {
      if (digit / scale < dt * (1 - round_off)) return digit / scale;
    }
  }
}

Finding check_fixed_step(const study::Study& study, const jit::Target& target) {
  study::Request request = request_for_outputs(study);
  for (const model::State& state : study.model.states) request.trajectories.push_back(state.name);

  const solve::Table inputs = sweep::trial_inputs(study, sample::before_data(study.design),
                                                  {0, sample::row_count(study.design)});
  const sweep::StepTrial trial(study, request, target, inputs);
  const auto complaint = [&] { return trial.warning_for({study, request, target, inputs.rows()}); };
  double& dt = *request.solver.dt;
  const std::optional<std::string> first = complaint();
  if (!trial.has_reference()) {
    return {"step", Verdict::undecided,
            "No run succeeds with error control, so there is none to compare the fixed step with."};
  }
  if (!first) {
    return {"step", Verdict::ok,
            fmt::format("With dt = {}, trial runs agree with error control to 0.1%.", dt)};
  }
  constexpr double most_steps = 1e7;  // A trial of this many steps takes about a second.
  const double smallest = (study.time->end - study.time->start) / most_steps;
  for (dt = next_round_step(dt); dt >= smallest; dt = next_round_step(dt)) {
    if (!complaint())
      return {"step", Verdict::warning, fmt::format("{}. dt = {} works.", *first, dt)};
  }
  return {"step", Verdict::warning,
          fmt::format("{}. No step down to {:.2g} works.", *first, smallest)};
}

Findings check_scenario(const study::Study& study, const study::Scenario& scenario,
                        const jit::Target& target) {
  Findings findings = check_structure(study, scenario);
  for (const Finding& finding : check_threshold(study, scenario, target)) {
    // A start far from the disease-free state is one fault, with Rt as its consequence.
    const auto start = std::ranges::find(findings, "start", &Finding::check);
    if (finding.check == "start" && start != findings.end()) {
      start->message += " " + finding.message;
    } else {
      findings.push_back(finding);
    }
  }
  return findings;
}

/// A finding that scenarios share is listed once.
void merge_findings(Findings& all, const Findings& more, const std::string& scenario) {
  for (const Finding& finding : more) {
    auto same = std::ranges::find(all, finding.message, &Finding::message);
    if (same == all.end()) same = all.insert(all.end(), finding);
    if (std::ranges::count(same->scenarios, scenario) == 0) same->scenarios.push_back(scenario);
  }
}

}  // namespace

Audit check_study(const study::Study& study, const jit::Target& target) {
  Findings all;
  for (const std::string& warning : study.r0_warnings) {
    all.push_back({"next_generation", Verdict::warning, as_sentence(warning)});
  }
  for (const study::Scenario& scenario : study.scenarios) {
    if (study.model.states.empty()) break;
    merge_findings(all, check_scenario(study, scenario, target), scenario.name);
  }
  for (Finding& finding : all) {
    if (finding.scenarios.size() == study.scenarios.size()) finding.scenarios.clear();
  }
  std::ranges::stable_sort(all, {}, [](const Finding& finding) {
    constexpr std::array order = {"positivity", "balance", "region", "start", "next_generation"};
    return std::ranges::find(order, finding.check) - order.begin();
  });
  std::ranges::copy(check_parameters(study), std::back_inserter(all));
  if (study.solver.dt && study.time) all.push_back(check_fixed_step(study, target));
  return {all};
}

}  // namespace episweep::audit
