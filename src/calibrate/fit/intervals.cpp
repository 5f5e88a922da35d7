#include "calibrate/fit/intervals.hpp"

#include <algorithm>

#include "calibrate/fit/starts.hpp"

namespace episweep::calibrate {
namespace {

/// Points that fit well enough to lie within every interval, with all the quantities at each.
struct PlausiblePoints {
  PlausiblePoints(const LikelihoodSurface& surface, const std::vector<minimize::Iterate>& optima,
                  const Profiles& profiles) {
    const auto add = [&](const std::vector<minimize::Iterate>& more) {
      constexpr double margin = 0.005;  // A profile's last points straddle the limit by less.
      std::ranges::copy_if(more, std::back_inserter(points), [&](const minimize::Iterate& point) {
        return log_likelihood_at(optima.front()) - log_likelihood_at(point) <
               fall_at_limit + margin;
      });
    };
    add(optima);
    for (const auto& [quantity, profile] : profiles) {
      for (const ProfileSide& side : profile) add(side.points);
    }
    values = surface.quantities_at(points);
  }

  Eigen::Index farthest(int quantity, int direction) const {
    Eigen::Index found = 0;
    for (Eigen::Index i = 1; i < values.rows(); ++i) {
      if (direction * (values(i, quantity) - values(found, quantity)) > 0) found = i;
    }
    return found;
  }

  std::vector<minimize::Iterate> points;  ///< The best is first.
  Eigen::MatrixXd values;
};

void extend_profile(const LikelihoodSurface& surface, const PlausiblePoints& known, int quantity,
                    int direction, ProfileSide& side) {
  const Eigen::Index far = known.farthest(quantity, direction);
  const double value = known.values(far, quantity), estimate = known.values(0, quantity);
  if (side.end == ProfileSide::End::stationary) {
    side.limit = value;
    return;
  }
  constexpr double margin = 0.01;  // Of the distance to the limit. Less may be its own last point.
  if (!(direction * (value - side.limit) > margin * std::abs(side.limit - estimate))) return;
  minimize::Iterate start = known.points[far];
  start.hessian = known.points.front().hessian;
  ProfileSide further = follow_profile(surface, quantity, direction, std::move(start),
                                       log_likelihood_at(known.points.front()));
  further.points.insert(further.points.begin(), side.points.begin(), side.points.end());
  if (direction * (further.limit - value) < 0 || further.end == ProfileSide::End::stationary)
    further.limit = value;
  side = std::move(further);
}

}  // namespace

Profiles profile_all(const LikelihoodSurface& surface, const std::vector<int>& wanted,
                     const std::vector<int>& followed, const std::vector<minimize::Iterate>& optima,
                     const Workers& workers) {
  Profiles profiles;
  for (const int quantity : wanted) {
    for (ProfileSide& side : profiles[quantity]) side.end = ProfileSide::End::stationary;
  }
  const auto for_each_side = [&](const std::vector<int>& quantities, const auto& task) {
    workers.for_each(2 * std::ssize(quantities), [&](std::int64_t i) {
      task(quantities[i / 2], i % 2 == 0 ? -1 : 1, profiles.at(quantities[i / 2])[i % 2]);
    });
  };
  for_each_side(followed, [&](int quantity, int direction, ProfileSide& side) {
    side = follow_profile(surface, quantity, direction, optima.front(),
                          log_likelihood_at(optima.front()));
  });
  if (higher_point(profiles) != nullptr) return profiles;
  const PlausiblePoints known(surface, optima, profiles);
  for_each_side(wanted, [&](int quantity, int direction, ProfileSide& side) {
    extend_profile(surface, known, quantity, direction, side);
  });
  return profiles;
}

const minimize::Iterate* higher_point(const Profiles& profiles) {
  const minimize::Iterate* best = nullptr;
  for (const auto& [quantity, profile] : profiles) {
    for (const ProfileSide& side : profile) {
      if (side.end != ProfileSide::End::higher) continue;
      if (best == nullptr || log_likelihood_at(side.points.back()) > log_likelihood_at(*best))
        best = &side.points.back();
    }
  }
  return best;
}

}  // namespace episweep::calibrate
