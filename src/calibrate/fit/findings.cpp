#include "calibrate/fit/findings.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "calibrate/fit/starts.hpp"
#include "support/format.hpp"

namespace episweep::calibrate {
namespace {

std::string on_ridge(const Ridge& ridge) {
  if (ridge.inputs.size() == 1)
    return fmt::format("the data say nothing about {}: every value in its range fits equally well",
                       ridge.inputs[0]);
  return fmt::format(
      "the data cannot tell {} apart: they lie on a ridge of the likelihood{}, so their estimates "
      "are "
      "arbitrary. Fix one of them, or estimate {} as an output",
      join_with_and(ridge.inputs),
      ridge.combination.empty() ? ""
                                : fmt::format(", along which {} is constant", ridge.combination),
      ridge.combination.empty() ? "a combination" : "that");
}

std::string on_bound(const FittedQuantity& input, const InputScale& scale) {
  if (std::isinf(input.bound == Bound::lower ? scale.min : scale.max)) {
    return fmt::format("the likelihood keeps rising as {} {}; the search stopped at {}", input.name,
                       input.bound == Bound::lower ? "falls" : "grows", format_number(input.value));
  }
  return fmt::format(
      "the estimate of {} is on the {} bound of its range, {}, so intervals are only approximate",
      input.name, name_of(input.bound), format_number(input.value));
}

std::optional<std::string> on_side(const FittedQuantity& quantity, const ProfileSide& side,
                                   std::string_view which) {
  using enum ProfileSide::End;
  switch (side.end) {
    case limit:
    case open:
    case stationary: break;
    case impossible:
      return fmt::format(
          "the {} limit of {} is where the data become impossible, and may be too near", which,
          quantity.name);
    case failing:
      return fmt::format(
          "the {} limit of {} was not found, since on the way the runs fail or it has no value",
          which, quantity.name);
    case higher:
    case unfinished:
      return fmt::format("the search for the {} limit of {} did not finish", which, quantity.name);
  }
  return std::nullopt;
}

/// A second optimum that the data do not rule out. Points of one ridge are no such thing.
std::optional<std::string> on_other_mode(const Fit& fit, const LikelihoodSurface& surface,
                                         const std::vector<minimize::Iterate>& optima) {
  constexpr double least_distance = 0.05;
  const Eigen::VectorXd best = surface.coordinates().inputs_at(optima.front().x);
  for (const minimize::Iterate& other : optima) {
    const double fall = fit.log_likelihood - log_likelihood_at(other);
    if (fall > fall_at_limit || !other.converged) continue;
    const Eigen::VectorXd inputs = surface.coordinates().inputs_at(other.x);
    // Between two modes the likelihood dips.
    const minimize::Linearisation between =
        surface.problem().functions((other.x + optima.front().x).transpose() / 2).front();
    if (-between.values[0] > log_likelihood_at(other) - same_log_likelihood) continue;
    std::vector<std::string> values;
    for (int i = 0; i < surface.inputs(); ++i) {
      const std::string& name = fit.estimates[i].name;
      const bool is_on_ridge = std::ranges::any_of(
          fit.ridges, [&](const Ridge& r) { return std::ranges::count(r.inputs, name) > 0; });
      if (!is_on_ridge &&
          std::abs(surface.level_of(i, inputs[i]) - surface.level_of(i, best[i])) > least_distance)
        values.push_back(fmt::format("{} = {}", name, format_number(inputs[i])));
    }
    if (values.empty()) continue;
    return fmt::format(
        "another optimum, at {}, fits about as well, with a log-likelihood of {:.3f}; the "
        "intervals span both",
        join_with_and(values), log_likelihood_at(other));
  }
  return std::nullopt;
}

}  // namespace

std::vector<std::string> warnings_on_fit(const Fit& fit, const LikelihoodSurface& surface,
                                         const std::vector<minimize::Iterate>& optima,
                                         const Profiles& profiles) {
  std::vector<std::string> warnings;
  const auto add = [&](const std::optional<std::string>& warning) {
    if (warning) warnings.push_back(*warning);
  };
  if (!fit.converged)
    add("the search did not converge, so this is only the best point that it found");
  if (fit.agreeing_starts <= 1 && fit.starts > 1)
    add("the best value was reached only once, so there may be a better one; try more starts");
  add(on_other_mode(fit, surface, optima));
  for (const Ridge& ridge : fit.ridges) add(on_ridge(ridge));
  for (int i = 0; i < surface.inputs(); ++i) {
    const FittedQuantity& input = fit.estimates[i];
    const InputScale& scale = surface.coordinates().scale(i);
    if (input.bound != Bound::none) add(on_bound(input, scale));
    if (std::holds_alternative<sample::Discrete>(
            surface.study().design.inputs[i].distribution.family) &&
        scale.min < scale.max)
      add(fmt::format(
          "{} has listed values, and was fitted anywhere from the least to the greatest",
          input.name));
  }
  for (const auto& [index, profile] : profiles) {
    const FittedQuantity& quantity = fit.estimates[index];
    if (!std::isfinite(quantity.value)) continue;
    add(on_side(quantity, profile[0], "lower"));
    add(on_side(quantity, profile[1], "upper"));
    if (profile[0].end == ProfileSide::End::stationary && quantity.low < quantity.high &&
        quantity.name != "log_likelihood") {
      add(
          fmt::format("{} has no slope to follow, so its interval is its range along the other "
                      "profiles, and may be too narrow",
                      quantity.name));
    }
  }
  return warnings;
}

}  // namespace episweep::calibrate
