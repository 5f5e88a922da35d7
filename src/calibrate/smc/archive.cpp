#include "calibrate/smc/archive.hpp"

#include <cstring>
#include <type_traits>

#include "support/assert.hpp"

namespace episweep::calibrate::smc {
namespace {

/// Passes the memory of `value` to `copy`, which either reads or fills it. So one list of members
/// serves both ways. The bindings name them all, so a new member that is left out will not compile.
template <class T>
void transfer(const auto& copy, T& value) {
  using Plain = std::remove_const_t<T>;
  const auto each = [&](auto&... members) { (transfer(copy, members), ...); };
  if constexpr (std::is_trivially_copyable_v<Plain>) {
    copy(&value, sizeof value);
  } else if constexpr (requires { value.cols(); }) {
    Eigen::Index rows = value.rows(), columns = value.cols();
    each(rows, columns);
    if constexpr (!std::is_const_v<T>) value.resize(rows, columns);
    copy(value.data(), sizeof(double) * value.size());
  } else if constexpr (requires { value.begin(); }) {
    std::size_t size = value.size();
    each(size);
    if constexpr (requires { value.resize(size); }) value.resize(size);
    for (auto& element : value) each(element);
  } else if constexpr (std::is_same_v<Plain, Component>) {
    auto& [weight, mean, factor] = value;
    each(weight, mean, factor);
  } else if constexpr (std::is_same_v<Plain, Proposal>) {
    auto& [charts, mixture] = value;
    each(charts, mixture);
  } else if constexpr (std::is_same_v<Plain, Particles>) {
    auto& [scores, log_likelihoods] = value;
    each(scores, log_likelihoods);
  } else if constexpr (std::is_same_v<Plain, Population>) {
    auto& [particles, exponent, log_evidence, stages, proposals, step_size, origin, steps,
           is_tempered] = value;
    each(particles, exponent, log_evidence, stages, proposals, step_size, origin, steps,
         is_tempered);
  } else {
    auto& [phase, attempts, sweeps, populations, tallies, is_done, totals, runs, failed,
           tempered_evidences, was_hurried, means, is_drifting, thinning, correlation, rounds] =
        value;
    each(phase, attempts, sweeps, populations, tallies, is_done, totals, runs, failed,
         tempered_evidences, was_hurried, means, is_drifting, thinning, correlation, rounds);
  }
}

}  // namespace

std::string to_bytes(const State& state) {
  std::string bytes;
  transfer(
      [&](const void* from, std::size_t size) {
        if (size > 0) bytes.append(static_cast<const char*>(from), size);
      },
      state);
  return bytes;
}

State from_bytes(std::string_view bytes) {
  State state;
  transfer(
      [&](void* to, std::size_t size) {
        EPISWEEP_ASSERT(size <= bytes.size());
        if (size > 0) std::memcpy(to, bytes.data(), size);
        bytes.remove_prefix(size);
      },
      state);
  return state;
}

}  // namespace episweep::calibrate::smc
