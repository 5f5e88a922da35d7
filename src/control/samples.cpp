#include "control/samples.hpp"

#include "calibrate/posterior.hpp"
#include "episweep/error.hpp"

namespace episweep::control {

Samples samples_of(const study::Study& study, const jit::Target& target, int threads) {
  const sample::Design& design = study.design;
  const std::int64_t count = sample::row_count(design);
  constexpr double most_cells = 2e8;  // The table of parameters then takes 1.6 GB.
  if (static_cast<double>(count) * static_cast<double>(study.model.parameters.size()) >
      most_cells) {
    throw InputError(
        "the samples of a search are held in memory, and these are too many: lower design.samples");
  }
  constexpr std::int64_t fewest_fresh = 10'000;  // They give a probability to within 1%.
  const std::int64_t fresh = std::max(count, fewest_fresh);
  const calibrate::Draws draws = calibrate::draws_of(study, count + fresh, target, {threads});
  Samples samples{.own = draws.sampler.rows(0, count), .warnings = draws.warnings};
  if (draws.posterior) {
    samples.fresh = [=, sampler = draws.sampler] { return sampler.rows(count, fresh); };
  } else if (!design.inputs.empty() && design.method != sample::Method::grid &&
             design.method != sample::Method::file) {
    samples.fresh = [fresh, &design] {
      return sample::Sampler(sample::Design{.method = sample::Method::random,
                                            .inputs = design.inputs,
                                            .samples = fresh,
                                            .seed = ~design.seed,
                                            .correlations = design.correlations,
                                            .shares = design.shares})
          .rows(0, fresh);
    };
  }
  return samples;
}

}  // namespace episweep::control
