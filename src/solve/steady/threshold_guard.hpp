// What R0 claims, tested against the equations themselves. The stability found here rests on
// neither F nor V, nor on which states are listed as infected.
#pragma once

#include "solve/steady/reproduction.hpp"
#include "solve/steady/spectrum.hpp"

namespace episweep::solve {

struct ThresholdTest {
  double r0 = NAN;
  /// Rt at the initial values.
  double initial_rt = NAN;
  /// Of the disease-free state against a few cases, in the infected states and in all that lead
  /// to them.
  Stability against_infection = Stability::neutral;
  /// Their rate of growth, unless the model is large.
  double growth = NAN;
  /// Against disturbances of the other states. It is not looked into where R0 is above 1.
  Stability otherwise = Stability::neutral;

  bool contradicts_r0() const;
  /// Whether an outbreak from the initial values begins in another way than R0 suggests.
  bool starts_on_other_side() const;
};

/// A test for each row of `parameters`. Each costs up to the cube of the number of states.
std::vector<ThresholdTest> test_threshold(double start, const ReproductionNumber& reproduction,
                                          const Table& parameters, const jit::Target& target);

}  // namespace episweep::solve
