#include "calibrate/fit/fit.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "calibrate/fit/findings.hpp"
#include "calibrate/fit/ridges.hpp"
#include "calibrate/fit/starts.hpp"
#include "episweep/error.hpp"
#include "study/fitted_text.hpp"

namespace episweep::calibrate {
namespace {

/// Each profile takes as long as several searches. Beyond this many outputs, the user must choose.
constexpr std::size_t most_profiled_outputs = 100;

std::vector<std::string> quantity_names(const study::Study& study) {
  std::vector<std::string> names;
  for (const sample::Input& input : study.design.inputs) names.push_back(input.name);
  for (const model::Named& output : study.model.outputs) names.push_back(output.name);
  return names;
}

std::vector<int> wanted_quantities(const study::Study& study, const FitRequest& request) {
  const std::vector<std::string> names = quantity_names(study);
  if (!request.profiles) {
    const bool has_too_many = study.model.outputs.size() > most_profiled_outputs;
    return solve::first_rows(has_too_many ? std::ssize(study.design.inputs) : std::ssize(names));
  }
  const auto matches = [](const std::string& word, const std::string& name) {
    return name == word || name.starts_with(word + "[");
  };
  for (const std::string& word : *request.profiles) {
    if (std::ranges::none_of(names, std::bind_front(matches, word)))
      throw InputError(fmt::format("unknown input or output '{}'; {}", word,
                                   study::suggest(word, names, "choices")));
  }
  std::vector<int> wanted = solve::first_rows(std::ssize(names));
  std::erase_if(wanted, [&](int i) {
    return std::ranges::none_of(*request.profiles,
                                [&](const std::string& word) { return matches(word, names[i]); });
  });
  return wanted;
}

/// An input within rounding of its bound, or at the far end of an infinite range, is on it.
Bound bound_of(const LikelihoodSurface& surface, int input, const Eigen::VectorXd& point) {
  const Coordinates& coordinates = surface.coordinates();
  const InputScale& scale = coordinates.scale(input);
  if (scale.min == scale.max) return Bound::none;
  const Eigen::VectorXd inputs = coordinates.inputs_at(point);
  for (const auto& [bound, end] : {std::pair{Bound::lower, scale.min}, {Bound::upper, scale.max}}) {
    Eigen::VectorXd moved = inputs;
    moved[input] = end;
    if (std::isinf(end)) moved = coordinates.inputs_at(coordinates.point_of(moved));
    if (moved[input] == inputs[input]) return bound;
  }
  return Bound::none;
}

void add_profile(FittedQuantity& quantity, int index, const Profile& profile,
                 const LikelihoodSurface& surface, double best) {
  quantity.is_profiled = true;
  if (!std::isfinite(quantity.value)) return;
  quantity.low = profile[0].limit;
  quantity.high = profile[1].limit;
  for (const ProfileSide& side : profile) {
    for (const minimize::Iterate& point : side.points)
      quantity.profile.push_back(
          {surface.value_of(index, point.here.values[1]), log_likelihood_at(point)});
  }
  if (!quantity.profile.empty()) quantity.profile.push_back({quantity.value, best});
  std::ranges::stable_sort(quantity.profile, {}, &ProfilePoint::value);
}

Fit report_on(const LikelihoodSurface& surface, const std::vector<minimize::Iterate>& optima,
              int starts, const Profiles& profiles) {
  const minimize::Iterate& best = optima.front();
  Fit fit{.log_likelihood = log_likelihood_at(best),
          .starts = starts,
          .ridges = find_ridges(surface, best, profiles)};
  for (const minimize::Iterate& optimum : optima) {
    if (log_likelihood_at(optimum) < fit.log_likelihood - same_log_likelihood) break;
    ++fit.agreeing_starts;
    fit.converged |= optimum.converged;
  }
  // At a kink the gradient never vanishes, but searches from afar agree on the value.
  constexpr int starts_that_confirm = 3;
  fit.converged = (fit.converged || fit.agreeing_starts >= starts_that_confirm) &&
                  higher_point(profiles) == nullptr;
  fit.agreeing_starts = std::min(fit.agreeing_starts, starts);

  const Eigen::RowVectorXd values = surface.quantities_at({best});
  for (int i = 0; std::string & name : quantity_names(surface.study())) {
    FittedQuantity& quantity = fit.estimates.emplace_back(
        FittedQuantity{{values[i]}, std::move(name), i < surface.inputs()});
    if (quantity.is_input) quantity.bound = bound_of(surface, i, best.x);
    if (profiles.contains(i)) add_profile(quantity, i, profiles.at(i), surface, fit.log_likelihood);
    ++i;
  }
  fit.warnings = warnings_on_fit(fit, surface, optima, profiles);
  fit.study_text =
      text_with_inputs(surface.study(), {values.data(), values.data() + surface.inputs()},
                       solver_for_fit(surface.study()));
  return fit;
}

}  // namespace

Fit fit(const study::Study& study, const FitRequest& request) {
  if (!study.observations.empty() && study.design.inputs.empty())
    throw InputError(
        "there is nothing to fit: list the unknown parameters in [inputs], each with its range");
  const int inputs = static_cast<int>(study.design.inputs.size());
  const std::vector<int> wanted = wanted_quantities(study, request);
  std::vector<int> followed, outputs;
  for (const int i : wanted) {
    if (i >= inputs &&
        depends_on(study.model.outputs[i - inputs].value, {model::log_likelihood_symbol()}))
      continue;
    followed.push_back(i);
    if (i >= inputs) outputs.push_back(i - inputs);
  }
  const LikelihoodSurface surface(study, request.scenario, outputs, request.target,
                                  request.workers);
  std::vector<minimize::Iterate> optima =
      search_from_starts(surface, request.starts, request.workers);
  const int starts = static_cast<int>(optima.size());

  // A profile may lead over a pass to a higher optimum.
  constexpr int most_restarts = 10;
  Profiles profiles = profile_all(surface, wanted, followed, optima, request.workers);
  for (int restart = 0; restart < most_restarts && higher_point(profiles) != nullptr; ++restart) {
    optima.insert(optima.begin(), climb(surface, higher_point(profiles)->x));
    profiles = profile_all(surface, wanted, followed, optima, request.workers);
  }
  Fit result = report_on(surface, optima, starts, profiles);
  result.scenario = study.scenarios[request.scenario].name;
  if (!request.profiles && wanted.size() < result.estimates.size()) {
    result.warnings.push_back(fmt::format(
        "with more than {} outputs, only those that are named get intervals; use --profile NAME",
        most_profiled_outputs));
  }
  // A parameter called R0 keeps its name.
  const auto outputs_begin = result.estimates.begin() + inputs;
  const auto is_hidden = [&](const FittedQuantity& output) {
    return std::ranges::count(study.design.inputs, output.name, &sample::Input::name) > 0;
  };
  result.estimates.erase(std::remove_if(outputs_begin, result.estimates.end(), is_hidden),
                         result.estimates.end());
  return result;
}

}  // namespace episweep::calibrate
