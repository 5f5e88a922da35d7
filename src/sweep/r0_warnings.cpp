#include "sweep/r0_warnings.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "expr/array.hpp"
#include "sweep/subsample.hpp"

namespace episweep::sweep {
namespace {

using solve::ThresholdTest;

/// Each test takes about the cube of the number of states, and all together a few milliseconds.
std::int64_t affordable_tests(const study::Study& study) {
  constexpr double operations = 2e6;
  const double each =
      std::pow(expr::width_of(state_symbols(study.model)), 3) * std::ssize(study.scenarios);
  return std::clamp<std::int64_t>(std::llround(operations / each), 1, subsample_size);
}

const char* side_of(double number) { return number > 1 ? "above" : "below"; }

}  // namespace

std::string on_contradiction(const ThresholdTest& test) {
  if (!test.contradicts_r0()) return {};
  return fmt::format(
      "R0 = {:.4g} is {} 1, but by the whole linearised system a few cases {}, so this R0 is no "
      "threshold. Check r0.infected, r0.new_infections and r0.disease_free.",
      test.r0, side_of(test.r0), test.r0 > 1 ? "die out" : "grow");
}

std::string on_other_instability(const ThresholdTest& test) {
  if (test.otherwise != Stability::unstable) return {};
  return fmt::format(
      "R0 = {:.4g} is below 1, but the disease-free state is unstable in states that are not "
      "listed as infected, as when a strain is left out.",
      test.r0);
}

std::string on_start(const ThresholdTest& test) {
  if (!test.starts_on_other_side()) return {};
  return fmt::format(
      "R0 = {:.4g} is {} 1, but Rt is {:.4g} at the start, so cases at first {}. R0 is for the "
      "state that the population would settle to without infection; r0.disease_free can state "
      "another.",
      test.r0, side_of(test.r0), test.initial_rt, test.r0 > 1 ? "fall" : "grow");
}

std::vector<std::string> r0_warnings(const study::Study& study, const sample::Sampler& sampler,
                                     const Runner& runner, const jit::Target& target) {
  if (!study.model.infection) return {};
  const Subsample subsample(study, study.design.inputs.empty() ? 0 : affordable_tests(study));
  const solve::Table inputs = subsample.inputs(sampler);
  const Eigen::Index sampled = inputs.rows();
  std::vector<std::string> warnings;
  for (std::size_t s = 0; s < study.scenarios.size(); ++s) {
    const study::Scenario& scenario = study.scenarios[s];
    solve::Table parameters(1 + sampled, study.model.parameters.size());
    parameters.topRows(1) = solve::stated_parameters(scenario.model);
    parameters.bottomRows(sampled) = parameter_table(scenario, study.input_parameters, inputs);
    const std::vector<ThresholdTest> tests =
        test_threshold(start_time(study), *runner.engine(s).reproduction(), parameters, target);
    for (const auto describe : {on_contradiction, on_other_instability, on_start}) {
      const auto applies = [&](const ThresholdTest& test) { return !describe(test).empty(); };
      const auto first = std::ranges::find_if(tests, applies);
      const auto count = std::count_if(tests.begin() + 1, tests.end(), applies);
      if (first == tests.end() || (sampled > 0 && count == 0)) continue;
      std::string text = describe(*first);
      if (sampled > 0) {
        text +=
            fmt::format(" These figures are for {}, and the same holds in {} of {} samples tried.",
                        first == tests.begin()
                            ? "the stated values"
                            : fmt::format("sample {}", subsample.rows[first - tests.begin() - 1]),
                        count, sampled);
      }
      warnings.push_back(study.scenarios.size() > 1
                             ? fmt::format("In the scenario {}, {}", scenario.name, text)
                             : text);
    }
  }
  return warnings;
}

}  // namespace episweep::sweep
