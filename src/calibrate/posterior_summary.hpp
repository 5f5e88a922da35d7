// From a finished sampler's scores to the inputs' draws, their statistics and any doubts.
#pragma once

#include "calibrate/posterior.hpp"
#include "calibrate/smc/sampler.hpp"
#include "sample/scores.hpp"

namespace episweep::calibrate {

Draws summarise_draws(const sample::Design& design, const sample::ScoreTransform& transform,
                      const smc::State& state, std::int64_t count, const Workers& workers);

}  // namespace episweep::calibrate
