// Calls every capability on an SIS model, and compares the results with its closed forms. It prints
// a line for each, and exits with 1 if any is wrong.
#include <algorithm>
#include <cmath>
#include <episweep/episweep.hpp>
#include <iostream>
#include <sstream>

namespace {

constexpr const char* sis = R"toml(
states = { S = 0.9, I = 0.1 }
parameters = { beta = 2, gamma = 1, u = 0 }
flows = { "S -> I" = "(1 - u) * beta * S * I", "I -> S" = "gamma * I" }
r0.infected = ["I"]
time = { end = 2, save_every = 1 }
outputs.last = "final(I)"
)toml";

/// The logistic curve that I follows for gamma = 1.
double infected(double beta, double t) {
  const double endemic = 1 - 1 / beta;
  return endemic / (1 + (endemic / 0.1 - 1) * std::exp((1 - beta) * t));
}

bool near(double value, double expected) { return std::abs(value - expected) < 1e-5; }

int failures = 0;

void report(const char* capability, bool is_right) {
  std::cout << capability << (is_right ? " ok\n" : " WRONG\n");
  if (!is_right) ++failures;
}

void examine_model() {
  const auto study = episweep::Study::parse(sis);
  report("simulate", near(episweep::simulate(study).trajectories[1].values[1], infected(2, 1)));
  report("r0", near(episweep::r0(study).r0.value, 2));

  const auto leaking = episweep::Study::parse(sis, {"equations.S=-1"});
  report("check", episweep::check(study).passes() && !episweep::check(leaking).passes());

  const auto faster = episweep::Study::parse(sis, {"parameters.beta=3"});
  const episweep::Measure r0 = episweep::compare({study, faster}).measures.at(0);
  report("compare", near(r0.measurements.at(0).value().value.median, 2) &&
                        near(r0.measurements.at(1).value().value.median, 3));

  const auto is_endemic = [](const episweep::Equilibrium& point) {
    return point.stability == episweep::Stability::stable && near(point.states[1], 0.5);
  };
  const auto diagram = episweep::bifurcation_diagram(study, {"beta", 0.5, 3});
  report("equilibria", std::ranges::any_of(episweep::equilibria(study).points, is_endemic) &&
                           near(diagram.thresholds.at(0).parameter, 1));

  const episweep::Optimization best = episweep::optimize(episweep::Study::parse(
      sis,
      {"controls.u={min=0, max=0.9}", "objective.minimize=u", "objective.subject_to=['R0 <= 1']"}));
  report("optimize", best.converged() && near(best.controls.at(0).values.at(0), 0.5));

  const episweep::Fit fitted = episweep::fit(episweep::Study::parse(
      "parameters.m = 1\ninputs.m = { dist = 'uniform', min = 0, max = 9 }\n"
      "observations.y = { times = [0, 0], values = [2, 5], dist = 'poisson', mean = 'm' }"));
  report("fit", fitted.converged && near(fitted.estimates.at(0).value, 3.5));

  episweep::convert(study, "sis.xml", {.force = true});
  report("convert",
         near(episweep::r0(episweep::Study::load("sis.xml", {"r0.infected=['I']"})).r0.value, 2));

  const episweep::Evaluator model(study, {.parameters = {"gamma"}, .gradients = {"R0"}});
  const episweep::Evaluation at = model({.rows = 1, .columns = 1, .values = {0.5}});
  const episweep::Evaluation once =
      episweep::evaluate(study, {1, 1, {3}}, {.parameters = {"beta"}});
  report("evaluate", near(at.outputs.values.at(0), 4) &&
                         near(at.gradients.at(0).values.at(0), -8) &&
                         near(once.outputs.values.at(1), infected(3, 2)));
}

std::vector<double> read(const std::filesystem::path& file, const std::string& dataset) {
  return episweep::Results::open(file).read(dataset).values;
}

void sweep_model() {
  const auto study = episweep::Study::parse(sis, {"inputs.beta={min=2, max=6, points=5}"});
  const bool succeeded = episweep::run(study, "whole.h5").succeeded;
  report("run", succeeded && near(read("whole.h5", "outputs/last").at(4), infected(6, 2)));

  episweep::RunOptions share;
  share.shards = 2;
  episweep::run(study, "first.h5", share);
  share.shard = 1;
  episweep::run(study, "second.h5", share);
  episweep::merge({"second.h5", "first.h5"}, "merged.h5");
  report("merge", read("merged.h5", "outputs/last") == read("whole.h5", "outputs/last"));

  report("summary", near(episweep::summary("whole.h5").scenarios.at(0).outputs.at(0).mean, 4));

  episweep::AnalyzeOptions again;
  again.overrides = {"analysis.over_time=[I]"};
  episweep::analyze("whole.h5", again);
  // The only input explains all of the variance.
  report("analyze", near(read("whole.h5", "global/I/S1").back(), 1));

  std::ostringstream csv;
  const std::int64_t rows = episweep::export_csv("whole.h5", {.stream = &csv}).written;
  report("export", rows == 5 && csv.str().starts_with("scenario,sample,status,beta,R0,last\n"));

  const episweep::Submission plan =
      episweep::submit(study, {.shards = 3, .output = "big.h5", .dry_run = true});
  report("submit", plan.array.value().command.find("--array=0-2") != std::string::npos &&
                       !std::filesystem::exists(plan.folder));
}

/// An exception keeps its type on its way out of the shared library.
bool refuses_unknown_model() {
  try {
    episweep::Study::load("no_such_model");
  } catch (const episweep::InputError&) {
    return true;
  }
  return false;
}

}  // namespace

int main() {
  examine_model();
  sweep_model();
  report("models", std::ranges::count(episweep::builtin_model_names(), "neraph") == 1 &&
                       episweep::Study::load("neraph").states().size() == 6);
  report("errors", refuses_unknown_model());
  report("version", !episweep::version().empty());
  return failures == 0 ? 0 : 1;
}
