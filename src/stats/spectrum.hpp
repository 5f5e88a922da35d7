// How the variance of a periodic signal is spread over frequencies.
#pragma once

#include <complex>
#include <span>
#include <vector>

namespace episweep::stats {

/// For signals of one length, which may be any number: Bluestein's algorithm makes the transform
/// a convolution, and that takes a fast transform whose length is a power of two.
class Spectrum {
 public:
  explicit Spectrum(std::int64_t length);

  /// The variance at each frequency up to half the length. The entry for frequency 0 is 0. Threads
  /// may call at once.
  std::vector<double> variances(std::span<const double> signal) const;

 private:
  std::int64_t highest_;
  std::vector<std::complex<double>> chirp_;
  std::vector<std::complex<double>> filter_;
};

}  // namespace episweep::stats
