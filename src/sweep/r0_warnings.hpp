// What a reader must know before trusting a study's R0.
#pragma once

#include "solve/steady/threshold_guard.hpp"
#include "sweep/runner.hpp"

namespace episweep::sweep {

/// Tests the stated values and a fixed few of the design's rows, so every shard finds the same.
std::vector<std::string> r0_warnings(const study::Study& study, const sample::Sampler& sampler,
                                     const Runner& runner, const jit::Target& target);

/// These are whole sentences, and empty if there is nothing to say.
std::string on_contradiction(const solve::ThresholdTest& test);
std::string on_other_instability(const solve::ThresholdTest& test);
std::string on_start(const solve::ThresholdTest& test);

}  // namespace episweep::sweep
