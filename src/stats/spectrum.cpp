#include "stats/spectrum.hpp"

#include <bit>
#include <numbers>
#include <unsupported/Eigen/FFT>

namespace episweep::stats {
namespace {

using Signal = std::vector<std::complex<double>>;

/// Keeps its tables from one signal to the next.
Eigen::FFT<double>& transformer() {
  thread_local Eigen::FFT<double> fft;
  return fft;
}

}  // namespace

Spectrum::Spectrum(std::int64_t length) : highest_(length / 2) {
  for (std::int64_t k = 0; k < length; ++k) {
    const auto half_turns = static_cast<double>(k * k % (2 * length)) / length;
    chirp_.push_back(std::polar(1.0, -std::numbers::pi * half_turns));
  }
  Signal kernel(std::bit_ceil<std::uint64_t>(length + highest_));
  for (std::int64_t k = 0; k <= highest_; ++k) kernel[k] = std::conj(chirp_[k]);
  for (std::int64_t k = 1; k < length; ++k) kernel[kernel.size() - k] = std::conj(chirp_[k]);
  transformer().fwd(filter_, kernel);
}

std::vector<double> Spectrum::variances(std::span<const double> signal) const {
  Signal padded(filter_.size());
  for (std::size_t k = 0; k < signal.size(); ++k) padded[k] = signal[k] * chirp_[k];
  Signal transform;
  transformer().fwd(transform, padded);
  for (std::size_t k = 0; k < transform.size(); ++k) transform[k] *= filter_[k];
  transformer().inv(padded, transform);

  const auto length = static_cast<double>(signal.size());
  std::vector<double> variances(highest_ + 1);
  for (std::int64_t k = 1; k <= highest_; ++k) {
    variances[k] = 2 * std::norm(padded[k]) / (length * length);
  }
  return variances;
}

}  // namespace episweep::stats
