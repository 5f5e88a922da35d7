// The capabilities that examine a model, or choose its controls.
#include "audit/audit.hpp"

#include "api/names.hpp"
#include "control/optimize.hpp"
#include "episweep/check.hpp"
#include "episweep/compare.hpp"
#include "episweep/error.hpp"
#include "episweep/optimize.hpp"
#include "episweep/r0.hpp"
#include "support/machine.hpp"

namespace episweep {

Derivation r0(const Study& study, const R0Options& options) {
  return audit::derive_r0(study.definition(),
                          api::scenario_named(study.definition(), options.scenario),
                          jit::find_target(options.cpu));
}

Audit check(const Study& study, const CheckOptions& options) {
  return audit::check_study(study.definition(), jit::find_target(options.cpu));
}

Comparison compare(const std::vector<Study>& studies, const CompareOptions& options) {
  std::vector<audit::ComparedStudy> compared;
  for (const Study& study : studies) {
    const std::size_t i = compared.size();
    compared.push_back({study.definition(), i < options.aliases.size()
                                                ? options.aliases[i]
                                                : fmt::format("{} {}", study.name(), i + 1)});
  }
  return audit::compare(compared, options.level, jit::find_target(options.cpu),
                        thread_count(options.threads));
}

Optimization optimize(const Study& study, const OptimizeOptions& options) {
  if (options.starts < 1 || options.starts > max_starts) {
    throw InputError(fmt::format("the number of starts must be from 1 to {}, not {}", max_starts,
                                 options.starts));
  }
  return control::optimize(
      study.definition(), api::scenario_named(study.definition(), options.scenario),
      {options.starts, thread_count(options.threads), jit::find_target(options.cpu), options.stop});
}

}  // namespace episweep
