#include <fmt/format.h>

#include <algorithm>

#include "audit/audit.hpp"
#include "cli/commands.hpp"
#include "cli/json.hpp"
#include "cli/options.hpp"
#include "cli/table.hpp"
#include "sweep/wording.hpp"

namespace episweep::cli {
namespace {

using audit::Finding;

std::string verdict_of(const Finding& finding) {
  return std::string(audit::verdict_names[static_cast<int>(finding.verdict)]);
}

std::int64_t count_verdicts(const std::vector<Finding>& findings, audit::Verdict verdict) {
  return std::ranges::count(findings, verdict, &Finding::verdict);
}

void print_findings(const study::Study& study, const std::vector<Finding>& findings) {
  static const std::map<std::string, std::string> titles = {
      {"positivity", "Positivity"},
      {"balance", "Balance"},
      {"region", "Invariant region"},
      {"start", "Start"},
      {"next_generation", "Next-generation method"},
      {"threshold", "Threshold"},
      {"parameters", "Parameters"},
      {"step", "Fixed step"}};
  std::string check;
  for (const Finding& finding : findings) {
    if (std::exchange(check, finding.check) != finding.check) fmt::print("{}\n", titles.at(check));
    // Not wrapped, so that a formula can be copied and searched for.
    fmt::print(
        "  {:<10} {}{}\n", verdict_of(finding) + ":",
        finding.scenarios.empty() ? "" : fmt::format("[{}] ", fmt::join(finding.scenarios, ", ")),
        finding.message);
  }
  std::vector<std::string> counts;
  for (const auto& [verdict, noun] : {std::pair{audit::Verdict::error, "error"},
                                      {audit::Verdict::warning, "warning"},
                                      {audit::Verdict::undecided, "open question"}}) {
    const std::int64_t count = count_verdicts(findings, verdict);
    if (count > 0) counts.push_back(sweep::format_count(count, noun));
  }
  fmt::print("\n{} {}{}{}.\n", study.name,
             count_verdicts(findings, audit::Verdict::error) > 0 ? "fails" : "passes",
             counts.empty() ? "" : ": ", fmt::join(counts, ", "));
}

Json findings_as_json(const study::Study& study, const std::vector<Finding>& findings) {
  Json::Array list;
  for (const Finding& finding : findings) {
    std::vector<std::string> scenarios = finding.scenarios;
    for (const study::Scenario& scenario : study.scenarios) {
      if (finding.scenarios.empty()) scenarios.push_back(scenario.name);
    }
    list.emplace_back(Json::Object{{"check", finding.check},
                                   {"verdict", verdict_of(finding)},
                                   {"message", finding.message},
                                   {"scenarios", scenarios}});
  }
  return Json::Object{{"study", study.name},
                      {"errors", count_verdicts(findings, audit::Verdict::error)},
                      {"warnings", count_verdicts(findings, audit::Verdict::warning)},
                      {"undecided", count_verdicts(findings, audit::Verdict::undecided)},
                      {"findings", list}};
}

int check_model(const Arguments& arguments) {
  const Study loaded = load_study(arguments);
  const study::Study& study = loaded.definition();
  const std::vector<Finding> findings = audit::check_study(study, target_of(arguments));
  arguments.has("json") ? print_json(findings_as_json(study, findings))
                        : print_findings(study, findings);
  return count_verdicts(findings, audit::Verdict::error) > 0 ? 1 : 0;
}

}  // namespace

Command check_command() {
  return {
      .name = "check",
      .operands = "STUDY",
      .summary = "Audit a model's equations for slips",
      .description =
          "Checks each scenario at the stated values of its parameters: that no state can be "
          "driven below zero; what enters a state without leaving another; the region that the "
          "total stays in; the conditions of the next-generation method; and that R0's side of 1 "
          "agrees with the stability of the disease-free state. It also looks for a start far "
          "outside that region, unused parameters, and a fixed step that is too large.\n\n"
          "What can be neither shown nor refuted is marked as undecided. The exit status is 1 if "
          "there is an error.",
      .options = {set_option(), cpu_option(), json_option()},
      .examples = {"check neraph", "check neraph --set solver.dt=0.01", "check model.toml --json"},
      .run = check_model};
}

}  // namespace episweep::cli
