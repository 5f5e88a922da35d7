#include "episweep/fit.hpp"

#include <fmt/format.h>

#include "calibrate/fit/fit.hpp"
#include "episweep/error.hpp"
#include "episweep/optimize.hpp"
#include "support/machine.hpp"
#include "sweep/sweep.hpp"

namespace episweep {

Fit fit(const Study& study, const FitOptions& options) {
  if (options.starts < 1 || options.starts > max_starts) {
    throw InputError(fmt::format("the number of starts must be from 1 to {}, not {}", max_starts,
                                 options.starts));
  }
  return calibrate::fit(study.definition(),
                        {.scenario = find_scenario(study.definition(), options.scenario),
                         .starts = options.starts,
                         .profiles = options.profiles,
                         .target = jit::find_target(options.cpu),
                         .workers = {thread_count(options.threads), options.stop}});
}

Report store_fit(const Fit& fit, const std::filesystem::path& file, const RunOptions& options) {
  if (options.shards != 1 || options.resume)
    throw InputError("a fit is stored whole, with no shards and no resuming");
  return sweep::run(study::load_text(fit.study_text), file, options, &fit);
}

}  // namespace episweep
