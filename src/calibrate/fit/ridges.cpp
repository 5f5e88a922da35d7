#include "calibrate/fit/ridges.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "calibrate/fit/starts.hpp"

namespace episweep::calibrate {
namespace {

/// A profile is flat if it bends less than this, on the input's own scale. The standard error would
/// then be a factor of e^10, or ten times the width of the input's distribution.
constexpr double flat_curvature = 0.01;

class RidgeFinder {
 public:
  RidgeFinder(const LikelihoodSurface& surface, const minimize::Iterate& best)
      : surface_(surface),
        best_(best),
        estimates_(surface.coordinates().inputs_at(best.x)),
        ends_(surface.inputs()),
        is_flat_(surface.inputs()),
        is_open_(surface.inputs()) {}

  void look_at(int input, const Profile& profile) {
    bool is_level = true;
    for (const ProfileSide& side : profile) {
      std::optional<Eigen::VectorXd> flat_end, last;
      for (const minimize::Iterate& point : side.points) {
        const double fall = log_likelihood_at(best_) - log_likelihood_at(point);
        is_level &= fall < same_log_likelihood;
        const Eigen::VectorXd inputs = surface_.coordinates().inputs_at(point.x);
        if (fall > fall_at_limit || !has_moved(input, inputs)) continue;
        last = inputs;
        const double move = distance(input, inputs);
        if (2 * fall < flat_curvature * std::min(1.0, move * move)) flat_end = inputs;
      }
      const bool is_open = std::isnan(side.limit);
      is_open_[input] = is_open_[input] || is_open;
      if (flat_end) ends_[input].push_back({*flat_end, true});
      if (!flat_end && is_open && last) ends_[input].push_back({*last, false});
    }
    is_flat_[input] = is_level && !ends_[input].empty();
  }

  std::vector<Ridge> ridges() const {
    std::vector<int> group(surface_.inputs());
    std::iota(group.begin(), group.end(), 0);
    for (int i = 0; i < surface_.inputs(); ++i) {
      for (int j = 0; j < surface_.inputs(); ++j) {
        if (moves_with(i, j)) std::ranges::replace(group, int{group[j]}, int{group[i]});
      }
    }
    std::vector<Ridge> found;
    for (int leader = 0; leader < surface_.inputs(); ++leader) {
      std::vector<int> members;
      for (int i = 0; i < surface_.inputs(); ++i) {
        if (group[i] == leader) members.push_back(i);
      }
      if (members.empty() || (members.size() == 1 && !is_flat_[leader])) continue;
      Ridge& ridge = found.emplace_back();
      for (const int input : members) ridge.inputs.push_back(name(input));
      if (members.size() == 2) ridge.combination = combination(members[0], members[1]);
    }
    return found;
  }

 private:
  /// The farthest point of a stretch along which the data do not set an input.
  struct FarEnd {
    Eigen::VectorXd inputs;
    bool is_flat;
  };

  const std::string& name(int input) const { return surface_.study().design.inputs[input].name; }

  double distance(int input, const Eigen::VectorXd& inputs) const {
    return std::abs(surface_.level_of(input, inputs[input]) -
                    surface_.level_of(input, estimates_[input]));
  }

  /// Near zero, a large factor is still no change that matters.
  bool has_moved(int input, const Eigen::VectorXd& inputs) const {
    constexpr double least_distance = 0.05, least_share_of_spread = 1e-3;
    const InputScale& scale = surface_.coordinates().scale(input);
    return distance(input, inputs) > least_distance &&
           std::abs(inputs[input] - estimates_[input]) >
               std::min(least_share_of_spread * scale.spread, 10 * scale.width);
  }

  /// Along a flat stretch any other input that has to move is on the ridge. Where the likelihood
  /// falls, every input adjusts a little, and only those that run away as well are.
  bool moves_with(int input, int other) const {
    constexpr double least_share_of_move = 0.25;
    return other != input && std::ranges::any_of(ends_[input], [&](const FarEnd& end) {
             if (!has_moved(other, end.inputs)) return false;
             if (end.is_flat && std::ranges::any_of(ends_[other], &FarEnd::is_flat)) return true;
             return is_open_[other] &&
                    std::min(distance(input, end.inputs), distance(other, end.inputs)) > 1 &&
                    distance(other, end.inputs) > least_share_of_move * distance(input, end.inputs);
           });
  }

  std::string combination(int a, int b) const {
    const auto stays = [&](const auto& formula) {
      constexpr double tolerance = 0.01;  // Against its change if only one of them had moved.
      const double start = formula(estimates_[a], estimates_[b]);
      return !ends_[a].empty() && std::ranges::all_of(ends_[a], [&](const FarEnd& end) {
        const double change = std::abs(formula(end.inputs[a], end.inputs[b]) - start);
        return change <
               tolerance * std::min(std::abs(start),
                                    std::abs(formula(end.inputs[a], estimates_[b]) - start));
      });
    };
    const char* sign = stays(std::multiplies()) ? "*"
                       : stays(std::divides())  ? "/"
                       : stays(std::plus())     ? "+"
                       : stays(std::minus())    ? "-"
                                                : nullptr;
    return sign == nullptr ? "" : fmt::format("{} {} {}", name(a), sign, name(b));
  }

  const LikelihoodSurface& surface_;
  const minimize::Iterate& best_;
  Eigen::VectorXd estimates_;
  std::vector<std::vector<FarEnd>> ends_;
  std::vector<bool> is_flat_;  ///< Throughout.
  std::vector<bool> is_open_;
};

}  // namespace

std::vector<Ridge> find_ridges(const LikelihoodSurface& surface, const minimize::Iterate& best,
                               const Profiles& profiles) {
  RidgeFinder finder(surface, best);
  for (const auto& [quantity, profile] : profiles) {
    if (quantity < surface.inputs()) finder.look_at(quantity, profile);
  }
  return finder.ridges();
}

}  // namespace episweep::calibrate
