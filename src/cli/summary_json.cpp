// A summary for programs to read. docs/sensitivity.md lists the keys.
#include <fmt/format.h>

#include <algorithm>

#include "cli/summary_formats.hpp"

namespace episweep::cli {
namespace {

Json spread_json(const std::vector<double>& spread) {
  Json json;
  for (std::size_t q = 0; q < spread.size(); ++q)
    json[fmt::to_string(band_quantiles[q])] = spread[q];
  return json;
}

const char* status_name(IndexStatus status) {
  return index_status_names.at(static_cast<std::size_t>(status));
}

Json pairs_json(const Summary& summary, const std::vector<Estimate>& pairs) {
  Json json = Json::Array();
  const std::size_t inputs = summary.inputs.size();
  for (std::size_t j = 0; j < inputs; ++j) {
    for (std::size_t k = j + 1; k < inputs; ++k) {
      json.push_back(Json::Object{{"inputs", std::vector{summary.inputs[j], summary.inputs[k]}},
                                  {"S2", pairs.at(j * inputs + k)}});
    }
  }
  return json;
}

Json global_json(const Summary& summary, const GlobalIndices& indices) {
  if (indices.status == IndexStatus::not_analysed) return {};
  Json json = Json::Object{{"verdict", status_name(indices.status)}, {"runs", indices.runs}};
  if (indices.ranking.empty()) return json;
  json["ranked_by"] = indices.ranked_by;
  json["samples_factor"] = indices.samples_factor;
  for (const int input : indices.ranking) {
    Json entry = Json::Object{{"input", summary.inputs[input]}};
    for (const auto& [index, estimates] : indices.values) {
      if (index != "S2") entry[index] = estimates[input];
    }
    if (indices.values.contains("prcc"))
      entry["dependent"] = std::ranges::count(indices.dependent, input) > 0;
    entry["may_be_zero"] = indices.main()[input].may_be_zero();
    if (!indices.non_monotonic.empty()) entry["non_monotonic"] = indices.non_monotonic[input];
    json["ranking"].push_back(std::move(entry));
  }
  if (indices.values.contains("S2")) json["pairs"] = pairs_json(summary, indices.values.at("S2"));
  return json;
}

Json output_json(const Summary& summary, const OutputSummary& output) {
  Json json = Json::Object{
      {"count", output.count}, {"mean", output.mean}, {"quantiles", spread_json(output.quantiles)}};
  json["numerical_error"] = output.accuracy.error;
  for (std::size_t q = 0; q < output.dates.size(); ++q)
    json["dates"][fmt::to_string(band_quantiles[q])] = output.dates[q];
  if (output.above_one) json["above_one"] = *output.above_one;
  json["global"] = global_json(summary, output.global);
  json["local"] = Json::Array();
  for (const auto& [parameter, spread, delsa] : output.local) {
    json["local"].push_back(Json::Object{
        {"parameter", parameter}, {"quantiles", spread_json(spread)}, {"delsa", delsa}});
  }
  return json;
}

Json failures_json(const Failures& failures) {
  Json json = Json::Object{
      {"count", failures.count}, {"causes", Json::Object()}, {"regions", Json::Array()}};
  for (const auto& [status, count] : failures.by_status)
    json["causes"][std::string(name_of(status))] = count;
  for (const auto& [input, failed, all] : failures.regions) {
    json["regions"].push_back(Json::Object{{"input", input},
                                           {"failed", std::vector{failed[0], failed[1]}},
                                           {"all", std::vector{all[0], all[1]}}});
  }
  json["first_sample"] = failures.count > 0 ? Json(failures.first_sample) : Json();
  return json;
}

Json scenario_json(const Summary& summary, const ScenarioSummary& scenario) {
  Json json = Json::Object{{"finished", scenario.finished},
                           {"regrowth", scenario.regrown},
                           {"failures", failures_json(scenario.failures)},
                           {"outputs", Json::Object()},
                           {"over_time", Json::Object()},
                           {"advice", scenario.advice}};
  for (const OutputSummary& output : scenario.outputs)
    json["outputs"][output.name] = output_json(summary, output);
  for (const auto& [name, periods] : scenario.over_time) {
    for (const auto& [from, to, status, leader] : periods) {
      json["over_time"][name].push_back(
          Json::Object{{"from", from},
                       {"to", to},
                       {"verdict", status_name(status)},
                       {"leader", leader ? Json(summary.inputs[*leader]) : Json()}});
    }
  }
  return json;
}

Json posterior_json(const Posterior& posterior) {
  Json json = Json::Object{{"log_evidence", posterior.log_evidence},
                           {"log_evidence_error", posterior.log_evidence_error},
                           {"converged", posterior.converged},
                           {"populations", posterior.populations},
                           {"evaluations", posterior.evaluations},
                           {"failed", posterior.failed}};
  for (const auto& [name, mean, sd, quantiles, ess, rhat] : posterior.inputs) {
    json["inputs"][name] = Json::Object{{"mean", mean},
                                        {"sd", sd},
                                        {"quantiles", spread_json(quantiles)},
                                        {"ess", ess},
                                        {"rhat", rhat}};
  }
  return json;
}

}  // namespace

Json summary_json(const Summary& summary) {
  Json json = Json::Object{
      {"name", summary.name},
      {"design", summary.design},
      {"complete", summary.complete},
      {"shard", Json::Object{{"index", summary.shard.index}, {"count", summary.shard.count}}},
      {"samples", summary.samples},
      {"runs", summary.runs()},
      {"finished", summary.finished()},
      {"failed", summary.failed()},
      {"inputs", summary.members},
      {"warnings", summary.warnings}};
  if (summary.posterior) json["posterior"] = posterior_json(*summary.posterior);
  for (const ScenarioSummary& scenario : summary.scenarios) {
    json["scenarios"][scenario.name] = scenario_json(summary, scenario);
  }
  json["implied_flows"] = Json::Array();
  for (const auto& [source, target, rate] : summary.implied_flows) {
    const auto end = [](const std::string& state) { return state.empty() ? Json() : Json(state); };
    json["implied_flows"].push_back(
        Json::Object{{"source", end(source)}, {"target", end(target)}, {"rate", rate}});
  }
  return json;
}

}  // namespace episweep::cli
