#include "audit/audit.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "calibrate/posterior.hpp"
#include "episweep/error.hpp"
#include "expr/array.hpp"
#include "stats/quantiles.hpp"
#include "sweep/runner.hpp"

namespace episweep::audit {
namespace {

using MeasureKind = Measure::Kind;
/// A value for each sample.
using Samples = Eigen::ArrayXd;

/// All the runs are held in memory.
constexpr std::int64_t most_compared_runs = 10'000'000;

struct MeasureSamples {
  MeasureKind kind;
  std::string state;
  Samples values;
  double unfinished = 0;
};

/// The model with these outputs alone: R0, the integral of the infected, and then the peak and the
/// last time above `level` of each infected state, with its strata added up.
model::Model with_measures(model::Model model, double level) {
  using Kind = model::Probe::Kind;
  expr::Vector infected;
  for (const int state : model.infection->infected) {
    const expr::Expr& symbol = model.states[state].symbol;
    infected.push_back(total(select(infected_elements(model, state), symbol, 0), symbol.size()));
  }
  model.probes.clear();
  model.outputs.resize(1);
  model.outputs.push_back(
      {{}, add_probe(model, Kind::integral, dot(infected, expr::Vector(infected.size(), 1)))});
  for (const expr::Expr& state : infected) {
    model.outputs.push_back({{}, add_probe(model, Kind::peak, state)});
    model.outputs.push_back({{}, add_probe(model, Kind::last_above, state, level)});
  }
  return model;
}

std::vector<MeasureSamples> measure_samples(const study::Study& study,
                                            const solve::Table& outputs) {
  std::vector<MeasureSamples> all{{MeasureKind::r0, {}, outputs.col(0)}};
  Samples recovered = Samples::Constant(outputs.rows(), NAN);
  int column = 2;
  for (const int state : study.model.infection->infected) {
    const Samples peak = outputs.col(column++);
    const Samples last = outputs.col(column++);
    const Samples time = last - study.time->start;
    const std::string& name = study.model.states[state].name;
    all.push_back({MeasureKind::peak, name, peak});
    // A state that is never above the level is under control at once, and adds no recoveries.
    all.push_back({MeasureKind::time_to_control, name,
                   (peak.isFinite() && time.isNaN()).select(0, time),
                   (last >= study.time->end).cast<double>().mean()});
    recovered = (time > 0).select(recovered.isNaN().select(0, recovered) + peak / time, recovered);
  }
  all.push_back({MeasureKind::recovered_per_time, {}, recovered});
  all.push_back({MeasureKind::person_time, {}, outputs.col(1)});
  return all;
}

ComparedCase case_of(const study::Study& study, const study::Scenario& scenario,
                     const solve::RunResults& results) {
  ComparedCase result{study.name, scenario.name, std::ssize(results.outcomes)};
  for (const solve::Outcome& outcome : results.outcomes) {
    if (outcome.status() == Status::ok) continue;
    if (result.failed++ == 0) result.failure = explain(outcome, scenario.model);
  }
  return result;
}

Spread spread_of(const Samples& samples) {
  const auto [count, at] = stats::quantiles({samples.data(), samples.data() + samples.size()},
                                            std::array{0.025, 0.5, 0.975});
  return {count, at[1], at[0], at[2]};
}

/// For each column, the share of the rows in which it is lowest. Rows with a gap are left out.
Eigen::ArrayXd shares_lowest(const Eigen::ArrayXXd& table) {
  Eigen::ArrayXd wins = Eigen::ArrayXd::Zero(table.cols());
  for (const auto& row : table.rowwise()) {
    if (!row.allFinite()) continue;
    constexpr double round_off = 1e-12;
    const double lowest = row.minCoeff();
    const Eigen::ArrayXd tied =
        (row.transpose() <= lowest + round_off * std::abs(lowest)).cast<double>();
    wins += tied / tied.sum();
  }
  return wins / wins.sum();
}

/// `series` has a place for each case.
void add_pairings(Measure& measure, const std::vector<const MeasureSamples*>& series,
                  Eigen::Index rows) {
  std::vector<std::size_t> present;
  for (std::size_t i = 0; i < series.size(); ++i) {
    if (series[i] != nullptr) present.push_back(i);
  }
  if (present.size() < 2) return;
  Eigen::ArrayXXd table(rows, present.size());
  for (int j = 0; j < table.cols(); ++j) {
    const Samples& values = series[present[j]]->values;
    table.col(j) = values.replicate(rows / values.size(), 1);
  }
  const Eigen::ArrayXd best =
      shares_lowest(table * (measure.kind == MeasureKind::recovered_per_time ? -1 : 1));
  for (int j = 0; j < table.cols(); ++j) {
    Measurement& measurement = *measure.measurements[present[j]];
    measurement.best = best[j];
    if (j > 0 && present[0] == 0) measurement.difference = spread_of(table.col(j) - table.col(0));
  }
}

/// Lists once each measure that any case has, grouped by kind.
std::vector<Measure> measures_among(const std::vector<std::vector<MeasureSamples>>& cases) {
  std::vector<Measure> measures;
  for (const std::vector<MeasureSamples>& all : cases) {
    for (const MeasureSamples& series : all) {
      const auto is_it = [&](const Measure& m) {
        return m.kind == series.kind && m.state == series.state;
      };
      if (std::ranges::none_of(measures, is_it)) measures.push_back({series.kind, series.state});
    }
  }
  std::ranges::stable_sort(measures, {}, &Measure::kind);
  return measures;
}

void require_comparable(const study::Study& study) {
  require_infection(study);
  if (!study.time) {
    throw InputError(
        fmt::format("'{}' has no run to compare: add a [time] table with an end", study.name));
  }
  if (sample::row_count(study.design) > most_compared_runs / std::ssize(study.scenarios)) {
    throw InputError(
        fmt::format("'{}' has more than the limit of {} runs to compare: lower design.samples",
                    study.name, most_compared_runs));
  }
}

/// The inputs' columns by name, so that their order does not matter.
using NamedInputs = std::map<std::string, std::vector<double>>;

NamedInputs named_inputs(const study::Study& study, const solve::Table& rows) {
  NamedInputs inputs;
  for (int i = 0; i < rows.cols(); ++i)
    inputs[study.design.inputs[i].name].assign(rows.col(i).begin(), rows.col(i).end());
  return inputs;
}

/// The shortest name that tells a case from the others.
std::string label_of(const std::vector<ComparedStudy>& studies, const ComparedStudy& own,
                     const study::Scenario& scenario) {
  if (studies.size() == 1) return scenario.name;
  const auto is_namesake = [&](const ComparedStudy& other) {
    return other.study.name == own.study.name;
  };
  const std::string& name =
      std::ranges::count_if(studies, is_namesake) > 1 ? own.alias : own.study.name;
  return own.study.scenarios.size() == 1 ? name : name + ":" + scenario.name;
}

/// Differences between the cases that make their comparison misleading.
std::vector<std::string> mismatches(const std::vector<ComparedStudy>& studies,
                                    const Comparison& comparison) {
  std::vector<std::string> warnings;
  const auto span_of = [](const study::Study& s) { return s.time->end - s.time->start; };
  const study::Study& first = studies.front().study;
  for (const auto& [other, alias] : studies) {
    const bool has_units = !first.time_unit.empty() && !other.time_unit.empty();
    if (span_of(other) == span_of(first) && (!has_units || other.time_unit == first.time_unit))
      continue;
    warnings.push_back(fmt::format(
        "{} runs for {} ({}) and {} for {} ({}), so times and totals are not alike", first.name,
        span_of(first), first.time_unit, other.name, span_of(other), other.time_unit));
  }
  if (comparison.is_sampled && !comparison.is_paired) {
    warnings.emplace_back(
        "the studies do not share their samples, so there are no paired differences; for those, "
        "give them the same [inputs] and [design]");
  }
  for (const ComparedCase& one : comparison.cases) {
    if (one.failed == 0) continue;
    warnings.push_back(
        fmt::format("{}: {} of {} runs failed, and what they lack is left out; in the first, {}",
                    one.label, one.failed, one.samples, one.failure));
  }
  return warnings;
}

}  // namespace

Comparison compare(const std::vector<ComparedStudy>& studies, double level,
                   const jit::Target& target, int threads) {
  if (studies.empty()) throw InputError("there are no studies to compare");
  if (!(level > 0))
    throw InputError("--level must be above zero, since a state that decays never reaches zero");
  for (const ComparedStudy& compared : studies) require_comparable(compared.study);

  Comparison comparison;
  std::vector<std::vector<MeasureSamples>> cases;
  NamedInputs first_inputs;
  for (const ComparedStudy& compared : studies) {
    const study::Study& study = compared.study;
    study::Request request = request_for_outputs(study);
    request.with_outputs = [&](const study::Scenario& s) { return with_measures(s.model, level); };
    const std::int64_t rows = sample::row_count(study.design);
    const calibrate::Draws draws = calibrate::draws_of(study, rows, target, {threads});
    for (const std::string& warning : draws.warnings)
      comparison.warnings.push_back(fmt::format("{}: {}", study.name, warning));
    const sweep::Block block =
        sweep::run_in_memory(study, request, draws.sampler.rows(0, rows), target, threads);
    for (std::size_t s = 0; s < study.scenarios.size(); ++s) {
      comparison.cases.push_back(case_of(study, study.scenarios[s], block.scenarios[s]));
      comparison.cases.back().label = label_of(studies, compared, study.scenarios[s]);
      cases.push_back(measure_samples(study, block.scenarios[s].outputs));
    }
    if (study.design.inputs.empty()) continue;
    if (comparison.is_sampled) {
      comparison.is_paired &= named_inputs(study, block.inputs) == first_inputs;
    } else {
      first_inputs = named_inputs(study, block.inputs);
      comparison.is_sampled = comparison.is_paired = true;
    }
  }

  comparison.measures = measures_among(cases);
  for (Measure& measure : comparison.measures) {
    std::vector<const MeasureSamples*> series;
    for (const std::vector<MeasureSamples>& all : cases) {
      const auto found = std::ranges::find_if(all, [&](const MeasureSamples& s) {
        return s.kind == measure.kind && s.state == measure.state;
      });
      series.push_back(found != all.end() ? &*found : nullptr);
      auto& measurement = measure.measurements.emplace_back();
      if (found != all.end())
        measurement =
            Measurement{.value = spread_of(found->values), .unfinished = found->unfinished};
    }
    if (comparison.is_paired)
      add_pairings(measure, series, std::ssize(first_inputs.begin()->second));
  }
  std::ranges::move(mismatches(studies, comparison), std::back_inserter(comparison.warnings));
  return comparison;
}

}  // namespace episweep::audit
