#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <utility>

#include "cli/commands.hpp"
#include "cli/json.hpp"
#include "cli/options.hpp"
#include "cli/table.hpp"
#include "episweep/check.hpp"
#include "support/format.hpp"

namespace episweep::cli {
namespace {

void print_findings(const Study& study, const Audit& audit) {
  static const std::map<std::string, std::string> titles = {
      {"positivity", "Positivity"},   {"balance", "Balance"},
      {"region", "Invariant region"}, {"start", "Start"},
      {"events", "Events"},           {"next_generation", "Next-generation method"},
      {"threshold", "Threshold"},     {"parameters", "Parameters"},
      {"step", "Fixed step"}};
  std::string check;
  for (const Finding& finding : audit.findings) {
    if (std::exchange(check, finding.check) != finding.check) fmt::print("{}\n", titles.at(check));
    // Not wrapped, so that a formula can be copied and searched for.
    fmt::print(
        "  {:<10} {}{}\n", std::string(name_of(finding.verdict)) + ":",
        finding.scenarios.empty() ? "" : fmt::format("[{}] ", fmt::join(finding.scenarios, ", ")),
        finding.message);
  }
  std::vector<std::string> counts;
  for (const auto& [verdict, noun] : {std::pair{Verdict::error, "error"},
                                      {Verdict::warning, "warning"},
                                      {Verdict::undecided, "open question"}}) {
    const std::int64_t count = audit.count(verdict);
    if (count > 0) counts.push_back(format_count(count, noun));
  }
  fmt::print("\n{} {}{}{}.\n", study.name(), audit.count(Verdict::error) > 0 ? "fails" : "passes",
             counts.empty() ? "" : ": ", fmt::join(counts, ", "));
}

Json findings_as_json(const Study& study, const Audit& audit) {
  Json::Array list;
  for (const Finding& finding : audit.findings) {
    const auto scenarios = finding.scenarios.empty() ? study.scenarios() : finding.scenarios;
    list.emplace_back(Json::Object{{"check", finding.check},
                                   {"verdict", std::string(name_of(finding.verdict))},
                                   {"message", finding.message},
                                   {"scenarios", scenarios}});
  }
  return Json::Object{{"study", study.name()},
                      {"errors", audit.count(Verdict::error)},
                      {"warnings", audit.count(Verdict::warning)},
                      {"undecided", audit.count(Verdict::undecided)},
                      {"findings", list}};
}

int check_model(const Arguments& arguments) {
  const Study study = load_study(arguments);
  const Audit audit = check(study, {cpu_of(arguments)});
  arguments.has("json") ? print_json(findings_as_json(study, audit)) : print_findings(study, audit);
  return audit.passes() ? 0 : 1;
}

}  // namespace

Command check_command() {
  return {
      .name = "check",
      .operands = "STUDY",
      .summary = "Audit a model's equations for errors",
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
