#include "sweep/contents.hpp"

#include <algorithm>
#include <ctime>

#include "episweep/version.hpp"
#include "postprocess/posterior.hpp"
#include "postprocess/predictions.hpp"
#include "postprocess/statistics.hpp"
#include "study/implied_flows.hpp"
#include "study/request.hpp"
#include "study/stored_arrays.hpp"
#include "support/shards.hpp"

namespace episweep::sweep {
namespace {

using store::Dataset;

std::string utc_now() {
  const std::time_t now = std::time(nullptr);
  std::tm parts = {};
  std::array<char, 32> text = {};
  std::strftime(text.data(), text.size(), "%FT%TZ", gmtime_r(&now, &parts));
  return text.data();
}

store::Names names_in(const auto& things) {
  store::Names names;
  for (const auto& thing : things) names.push_back(thing.name);
  return names;
}

std::vector<Dataset> outcome_datasets() {
  const store::Names axes = {"scenario", "sample"};
  return {{.path = "status",
           .axes = axes,
           .description = "how the run ended",
           .type = store::Type::uint8,
           .flags = {status_names.begin(), status_names.end()}},
          {.path = "steps",
           .axes = axes,
           .description = "steps tried, rejected ones too",
           .type = store::Type::uint32},
          {.path = "method",
           .axes = axes,
           .description = "method of the last step",
           .type = store::Type::uint8,
           .flags = {model::step_method_names.begin(), model::step_method_names.end()}}};
}

/// Units are not computed with, so only a sum of states that share a unit has one.
std::string unit_of_sum(const model::Model& model, expr::Expr sum) {
  // A total or an element of an array has the array's unit.
  sum = expr::transform({sum}, [](const expr::Expr& /*old*/, const expr::Expr& node) {
          const bool keeps_unit = node.op() == expr::Op::total || node.op() == expr::Op::element;
          return keeps_unit && node.operand(0).is_symbol() ? expr::symbol(node.operand(0).name())
                                                           : node;
        }).front();
  std::optional<std::string> unit;
  for (const expr::Expr& node : expr::nodes_of({sum})) {
    if (node.op() == expr::Op::add || node.op() == expr::Op::sub) continue;
    if (!node.is_symbol()) return {};
    const auto state = std::ranges::find(model.states, node.name(), &model::State::name);
    if (state == model.states.end() || unit.value_or(state->unit) != state->unit) return {};
    unit = state->unit;
  }
  return unit.value_or("");
}

/// The function of a run that an output is, or null if it is anything more.
const model::Probe* probe_of(const model::Model& model, expr::Expr output) {
  if (output.op() == expr::Op::element) output = output.operand(0);
  const auto probe = std::ranges::find(model.probes, output, &model::Probe::symbol);
  return probe == model.probes.end() ? nullptr : &*probe;
}

bool gives_time(const model::Probe* probe) {
  using enum model::Probe::Kind;
  return probe != nullptr &&
         (probe->kind == peak_time || probe->kind == first_above || probe->kind == last_above);
}

std::string output_unit(const study::Study& study, const model::Probe* probe) {
  if (probe == nullptr) return {};
  if (gives_time(probe)) return study.time_unit;
  std::string unit = unit_of_sum(study.model, probe->x);
  if (probe->kind != model::Probe::Kind::integral) return unit;
  return unit.empty() || study.time_unit.empty() ? "" : unit + " " + study.time_unit;
}

store::Names with_strata(store::Names axes, const model::Model& model, const model::Shape& shape) {
  std::ranges::copy(study::axis_names(model, shape), std::back_inserter(axes));
  return axes;
}

Dataset trajectory_dataset(const study::Study& study, std::size_t index) {
  const auto& [name, formula, shape] = study.scenarios[0].trajectories[index];
  const study::Notes notes = notes_on(study, name);
  return {.path = "trajectories/" + name,
          .axes = with_strata({"scenario", "sample", "time"}, study.model, shape),
          .unit = notes.unit.empty() ? unit_of_sum(study.model, formula) : notes.unit,
          .description =
              formula == model::rt_symbol() ? "effective reproduction number" : notes.description};
}

std::vector<Dataset> run_datasets(const study::Study& study) {
  const model::Model& model = study.model;
  std::vector<Dataset> datasets = outcome_datasets();
  if (study.time && !study.solver.dt && states_are_counts(model) && !study.solver.allow_negative) {
    datasets.push_back({.path = store::regrowth_dataset,
                        .axes = {"scenario", "sample"},
                        .description = "whether a wave grew out of far less than one individual",
                        .type = store::Type::uint8,
                        .flags = {"no", "yes"}});
  }
  for (const auto& [name, shape, first] : stored_inputs(study)) {
    const model::Parameter& parameter = model.parameters[study.input_parameters[first]];
    datasets.push_back({"inputs/" + name, with_strata({"sample"}, model, shape), parameter.unit,
                        parameter.description});
  }
  for (const auto& [name, shape, first] : stored_outputs(study)) {
    const model::Probe* probe = probe_of(model, model.outputs[first].value);
    datasets.push_back({.path = "outputs/" + name,
                        .axes = with_strata({"scenario", "sample"}, model, shape),
                        .unit = output_unit(study, probe),
                        .is_dated = study.calendar && gives_time(probe)});
  }
  for (std::size_t i = 0; i < study.trajectories.size(); ++i) {
    datasets.push_back(trajectory_dataset(study, i));
  }
  if (stored_firings(study) > 0) {
    datasets.push_back({store::event_times_dataset,
                        {"scenario", "sample", "event", "firing"},
                        study.time_unit,
                        "time at which the event fired"});
  }
  for (const auto& [name, shape, first] : stored_local_indices(study)) {
    datasets.push_back({.path = "local/" + name,
                        .axes = with_strata({"scenario", "sample", "parameter"}, model, shape),
                        .description = "normalised sensitivity index of " + name});
    if (!has_delsa(study.design)) continue;
    datasets.push_back({.path = "delsa/" + name,
                        .axes = with_strata({"scenario", "sample", "input"}, model, shape),
                        .description = "local share of the variance of " + name});
  }
  std::ranges::move(postprocess::prediction_datasets(study), std::back_inserter(datasets));
  return datasets;
}

/// Those that every file has, and any other that a dataset needs.
std::vector<store::Axis> axes_of(const study::Study& study, const store::DatasetList& datasets,
                                 Range samples) {
  const auto needed = [&](const std::string& axis) {
    return std::ranges::any_of(
        datasets, [&](const Dataset& dataset) { return std::ranges::count(dataset.axes, axis); });
  };
  std::vector<store::Axis> axes = {{"scenario", names_in(study.scenarios)},
                                   {"sample", samples},
                                   {"input", names_in(factors_of(study.design))},
                                   {"parameter", names_in(study.model.parameters)}};
  if (study.time) axes.push_back({"time", study.saved_times, study.time_unit});
  if (stored_firings(study) > 0) {
    axes.push_back({"event", names_in(study.model.events)});
    axes.push_back({"firing", Range{1, stored_firings(study)}});
  }
  if (needed("input_2")) axes.push_back({"input_2", names_in(factors_of(study.design))});
  if (needed("quantile")) {
    axes.push_back({"quantile", std::vector(band_quantiles.begin(), band_quantiles.end())});
  }
  std::ranges::move(postprocess::observation_axes(study), std::back_inserter(axes));
  for (int d = 0; const model::Dimension& dimension : study.model.dimensions) {
    constexpr int most_repeats = 8;  // As many as an array has dimensions.
    for (const std::string& name :
         study::axis_names(study.model, model::Shape(most_repeats, d++))) {
      if (name != dimension.name && !needed(name)) continue;
      axes.push_back({name, dimension.labels});
      if (dimension.is_counted) axes.back().labels = Range{1, dimension.size()};
    }
  }
  return axes;
}

}  // namespace

store::Layout layout_of(const study::Study& study, const jit::Target& target, Shard shard) {
  const std::int64_t total = sample::row_count(study.design);
  store::Layout layout{.header = {.name = study.name,
                                  .study = study.text,
                                  .design = std::string(sample::name_of(study.design.method)),
                                  .versions = {version()},
                                  .cpu = target.cpu,
                                  .created = utc_now(),
                                  .total_samples = total,
                                  .shard = shard,
                                  .implied_flows = implied_flows(study),
                                  .calendar = study.time ? study.calendar : std::nullopt},
                       .datasets = run_datasets(study)};
  std::ranges::move(postprocess::posterior_datasets(study), std::back_inserter(layout.datasets));
  if (shard.count == 1) {
    for (Dataset& dataset : postprocess::statistics_datasets(study)) {
      if (dataset.path.starts_with("bands/")) {
        dataset.unit =
            layout.find("trajectories" + dataset.path.substr(dataset.path.find('/')))->unit;
      }
      layout.datasets.push_back(std::move(dataset));
    }
  }
  layout.axes = axes_of(study, layout.datasets, share_of(shard, total));
  return layout;
}

}  // namespace episweep::sweep
