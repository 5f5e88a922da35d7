// A summary for programs to read. docs/sensitivity.md lists the keys.
#include <fmt/format.h>

#include <algorithm>

#include "cli/summary_formats.hpp"
#include "sweep/contents.hpp"

namespace episweep::cli {
namespace {

Json spread_json(const summary::Spread& spread) {
  Json json;
  for (std::size_t q = 0; q < spread.size(); ++q)
    json[fmt::to_string(sweep::band_quantiles[q])] = spread[q];
  return json;
}

const char* verdict_name(sweep::Verdict verdict) {
  return sweep::verdict_names.at(static_cast<std::size_t>(verdict));
}

Json pairs_json(const Facts& facts, const stats::Estimates& pairs) {
  Json json = Json::Array();
  const std::size_t inputs = facts.inputs.size();
  for (std::size_t j = 0; j < inputs; ++j) {
    for (std::size_t k = j + 1; k < inputs; ++k) {
      json.push_back(Json::Object{{"inputs", std::vector{facts.inputs[j], facts.inputs[k]}},
                                  {"S2", pairs.at(j * inputs + k)}});
    }
  }
  return json;
}

Json global_json(const Facts& facts, const GlobalIndices& indices) {
  if (indices.verdict == sweep::Verdict::not_analysed) return {};
  Json json = Json::Object{{"verdict", verdict_name(indices.verdict)}, {"runs", indices.runs}};
  if (indices.ranking.empty()) return json;
  json["ranked_by"] = indices.ranked_by;
  json["samples_factor"] = samples_factor(facts.header, indices);
  for (const int input : indices.ranking) {
    Json entry = Json::Object{{"input", facts.inputs[input]}};
    for (const auto& [index, estimates] : indices.values) {
      if (index != "S2") entry[index] = estimates[input];
    }
    if (indices.values.contains("prcc"))
      entry["dependent"] = std::ranges::count(indices.dependent, input) > 0;
    entry["may_be_zero"] = indices.main()[input].may_be_zero();
    if (!indices.non_monotonic.empty()) entry["non_monotonic"] = indices.non_monotonic[input];
    json["ranking"].push_back(std::move(entry));
  }
  if (indices.values.contains("S2")) json["pairs"] = pairs_json(facts, indices.values.at("S2"));
  return json;
}

Json output_json(const Facts& facts, const OutputFacts& output) {
  Json json = Json::Object{
      {"count", output.count}, {"mean", output.mean}, {"quantiles", spread_json(output.spread)}};
  json["numerical_error"] = output.accuracy.error;
  if (output.above_one) json["above_one"] = *output.above_one;
  json["global"] = global_json(facts, output.global);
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
    json["causes"][sweep::status_names[status]] = count;
  for (const auto& [input, failed, all] : failures.regions) {
    json["regions"].push_back(Json::Object{{"input", input},
                                           {"failed", std::vector{failed[0], failed[1]}},
                                           {"all", std::vector{all[0], all[1]}}});
  }
  json["first_sample"] = failures.count > 0 ? Json(failures.first_sample) : Json();
  return json;
}

Json scenario_json(const Facts& facts, const ScenarioFacts& scenario) {
  Json json = Json::Object{{"finished", scenario.finished},
                           {"regrowth", scenario.regrown},
                           {"failures", failures_json(scenario.failures)},
                           {"outputs", Json::Object()},
                           {"over_time", Json::Object()},
                           {"advice", advice_on(facts, scenario)}};
  for (const OutputFacts& output : scenario.outputs)
    json["outputs"][output.name] = output_json(facts, output);
  for (const auto& [name, periods] : scenario.over_time) {
    for (const auto& [from, to, verdict, leader] : periods) {
      json["over_time"][name].push_back(
          Json::Object{{"from", from},
                       {"to", to},
                       {"verdict", verdict_name(verdict)},
                       {"leader", leader ? Json(facts.inputs[*leader]) : Json()}});
    }
  }
  return json;
}

}  // namespace

Json summary_json(const Facts& facts) {
  const store::Header& header = facts.header;
  Json json = Json::Object{
      {"name", header.name},
      {"design", header.design},
      {"complete", facts.complete},
      {"shard", Json::Object{{"index", header.shard.index}, {"count", header.shard.count}}},
      {"samples", facts.samples},
      {"runs", facts.runs()},
      {"finished", facts.finished()},
      {"failed", facts.failed()},
      {"inputs", facts.members},
      {"warnings", header.warnings}};
  for (const ScenarioFacts& scenario : facts.scenarios) {
    json["scenarios"][scenario.name] = scenario_json(facts, scenario);
  }
  return json;
}

}  // namespace episweep::cli
