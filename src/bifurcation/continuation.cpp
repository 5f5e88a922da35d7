#include "bifurcation/continuation.hpp"

#include <algorithm>
#include <numeric>

#include "bifurcation/roots.hpp"
#include "support/bisection.hpp"

namespace episweep::bifurcation {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

// Lengths are relative: each coordinate is measured in its unit.
constexpr double longest_step = 0.02;
constexpr double shortest_step = 1e-8;
/// From this near an edge, the tangent reaches it with no error that matters.
constexpr double last_step = 1e-5;
constexpr int most_points = 20'000;
constexpr double first_step = 0.1 * longest_step;
constexpr double step_growth = 1.5;
/// A step stops short of an edge, where it could not converge.
constexpr double share_of_room = 0.9;
constexpr int most_corrector_steps = 10;  ///< A guess that needs more was too far off.

/// A step is smooth if the corrector moves it by less than `largest_miss` of its length, and the
/// cosine between its two tangents is above `least_cosine`.
constexpr double largest_miss = 0.2, least_cosine = 0.98;
/// A step this short may turn a corner, if the corrector stays within this many step lengths.
constexpr double corner_step = 1e-6, largest_miss_at_corner = 100;

/// A state's unit is its size, but at least these shares of its largest so far and of its scale.
constexpr double share_of_largest = 0.1, share_of_scale = 1e-9;
constexpr double unbounded_size = 1e6;  ///< Times the states' scale.

constexpr int most_events_per_step = 4;
constexpr double event_tolerance = 1e-10;
constexpr double least_shrinking = 0.9;  ///< A bracket that shrinks less is at a singular point.
constexpr double past_event = 1e-3;  ///< A share of the step, after which both signs have changed.

struct CurvePoint {
  Position position;
  VectorXd tangent;
  int unstable = 0;  ///< The eigenvalues with a positive real part.
};

/// The coordinates that can change. States that are zero and have no inflow are held at zero,
/// which keeps a disease-free branch regular where an endemic one crosses it.
std::vector<int> moving_coordinates(const VectorField& field, const Position& seed,
                                    const ParameterSpan& span) {
  // A point near the seed, at which no rate is zero by accident.
  constexpr double least_factor = 1.001, greatest_factor = 1.002, toward_middle = 0.01,
                   small_share = 1e-3;
  Position elsewhere =
      seed.cwiseProduct(VectorXd::LinSpaced(seed.size(), least_factor, greatest_factor));
  elsewhere[field.size()] =
      std::lerp(seed[field.size()], std::midpoint(span.from, span.to), toward_middle);
  for (bool grew = true; grew;) {
    grew = false;
    const VectorXd rates = field(elsewhere).residual;
    for (int i = 0; i < field.size(); ++i) {
      if (elsewhere[i] != 0 || rates[i] == 0) continue;
      elsewhere[i] = small_share * field.scales()[i];
      grew = true;
    }
  }
  std::vector<int> moving = solve::first_rows(seed.size());
  std::erase_if(moving, [&](int i) { return i < field.size() && elsewhere[i] == 0; });
  return moving;
}

class Continuation {
 public:
  Continuation(const VectorField& field, const Position& seed, const ParameterSpan& span)
      : field_(field),
        span_(span),
        last_(field.size()),
        seed_(seed),
        moving_(moving_coordinates(field, seed, span)),
        largest_(seed.cwiseAbs()) {}

  /// From the seed, which is left out, with the parameter first rising or falling.
  Curve walk(double sense) {
    Curve curve;
    measure_at(seed_);
    CurvePoint here = curve_point(seed_, sense * VectorXd::Unit(last_ + 1, last_));
    for (double step = first_step; step > shortest_step && is_within_reach(curve, here);) {
      measure_at(here.position);
      here.tangent /= length(here.tangent);
      const double room = room_ahead(here);
      if (room < last_step) {
        add(curve, at_edge(here, room), Bifurcation::branch_point);
        return curve;
      }
      step = std::min(step, share_of_room * room);
      std::optional<CurvePoint> next = advance(here, step);
      step = next ? std::min(step_growth * step, longest_step) : 0.5 * step;
      if (!next) continue;
      closed_ = curve.positions.size() > 2 && passes_seed(here, *next);
      if (closed_) next = curve_point(seed_, here.tangent);
      mark_events(curve, here, *next);
      add(curve, next->position, Bifurcation::none);
      if (closed_) return curve;
      here = std::move(*next);
    }
    curve.lost_at.push_back(here.position[last_]);
    return curve;
  }

  bool closed() const { return closed_; }

 private:
  void add(Curve& curve, const Position& position, Bifurcation event) const {
    const bool is_inside = position[last_] > span_.from && position[last_] < span_.to;
    curve.positions.push_back(position);
    curve.events.push_back(is_inside ? event : Bifurcation::none);
  }

  void measure_at(const Position& position) {
    largest_ = largest_.cwiseMax(position.cwiseAbs());
    units_ = position.cwiseAbs().cwiseMax(share_of_largest * largest_);
    units_.head(last_) = units_.head(last_).cwiseMax(share_of_scale * field_.scales());
    units_[last_] = parameter_unit(span_, position[last_]);
  }

  double length(const VectorXd& change) const {
    return change.cwiseQuotient(units_).lpNorm<Eigen::Infinity>();
  }
  VectorXd heading(const VectorXd& change) const {
    return change.cwiseQuotient(units_).normalized();
  }

  bool is_within_reach(const Curve& curve, const CurvePoint& here) const {
    const double size =
        std::max(field_.scales().maxCoeff(), seed_.head(last_).lpNorm<Eigen::Infinity>());
    return std::ssize(curve.positions) < most_points &&
           here.position.head(last_).lpNorm<Eigen::Infinity>() < unbounded_size * size;
  }

  /// The change that cancels `residual` and moves the distance `along` in the tangent's direction.
  VectorXd change(const MatrixXd& jacobian, const VectorXd& residual, const VectorXd& tangent,
                  double along) const {
    MatrixXd bordered(jacobian.rows() + 1, last_ + 1);
    bordered << jacobian * units_.asDiagonal(), heading(tangent).transpose();
    VectorXd result = VectorXd::Zero(last_ + 1);
    result(moving_) = least_squares(bordered(Eigen::indexing::all, moving_),
                                    (VectorXd(bordered.rows()) << -residual, along).finished());
    return result.cwiseProduct(units_);
  }

  std::optional<Position> corrected(const Position& guess, const VectorXd& tangent) const {
    const auto step_rule = [&](const Position&, const VectorField::Evaluated& slopes) {
      return change(slopes.jacobian, slopes.residual, tangent, 0);
    };
    return iterate(field_, guess, step_rule, most_corrector_steps);
  }

  CurvePoint curve_point(const Position& position, const VectorXd& earlier_tangent) const {
    const MatrixXd jacobian = field_(position).jacobian;
    const Eigen::VectorXcd values = solve::eigenvalues(field_.linearised(position));
    constexpr double round_off = 1e-13;
    const double noise = round_off * values.norm();
    return {position, change(jacobian, VectorXd::Zero(jacobian.rows()), earlier_tangent, 1),
            static_cast<int>((values.real().array() > noise).count())};
  }

  /// How far the tangent goes before a count is zero, or the span ends.
  double room_ahead(const CurvePoint& here) const {
    const double edge = here.tangent[last_] > 0 ? span_.to : span_.from;
    double room = std::abs((edge - here.position[last_]) / here.tangent[last_]);
    for (int i = 0; field_.has_counts() && i < last_; ++i) {
      constexpr double least_slope = 1e-6;  // A flatter one is round-off.
      if (here.tangent[i] < -least_slope * units_[i])
        room = std::min(room, -here.position[i] / here.tangent[i]);
    }
    return room;
  }

  Position at_edge(const CurvePoint& here, double room) const {
    // What is left of a count that has reached zero, and of the way to an end of the span.
    constexpr double remaining_share = 0.01, remaining_units = 1e-8;
    Position end = here.position + room * here.tangent;
    for (int i = 0; field_.has_counts() && i < last_; ++i) {
      if (end[i] < remaining_share * here.position[i]) end[i] = 0;
    }
    for (const double edge : {span_.from, span_.to}) {
      if (std::abs(end[last_] - edge) < remaining_units * units_[last_]) end[last_] = edge;
    }
    return end;
  }

  /// A sharp turn means a jump to another branch, unless it remains even for the shortest step.
  std::optional<CurvePoint> advance(const CurvePoint& here, double step) const {
    const Position guess = here.position + step * here.tangent;
    const std::optional<Position> found = corrected(guess, here.tangent);
    if (!found || (*found)[last_] < span_.from || (*found)[last_] > span_.to) return std::nullopt;
    if (field_.has_counts() && found->head(last_).minCoeff() < 0) return std::nullopt;
    CurvePoint next = curve_point(*found, here.tangent);
    const double miss = length(*found - guess) / step;
    const bool is_smooth =
        miss < largest_miss && heading(next.tangent).dot(heading(here.tangent)) > least_cosine;
    const bool is_corner =
        step < corner_step && miss < largest_miss_at_corner && next.tangent.allFinite();
    return is_smooth || is_corner ? std::optional(std::move(next)) : std::nullopt;
  }

  bool passes_seed(const CurvePoint& a, const CurvePoint& b) const {
    return lies_on(field_, {{a.position, b.position}}, seed_);
  }

  /// Bisects for each place between two points at which the curve turns or stability changes.
  void mark_events(Curve& curve, CurvePoint from, const CurvePoint& to) const {
    const auto turns = [&](const CurvePoint& a, const CurvePoint& b) {
      return a.tangent[last_] * b.tangent[last_] < 0;
    };
    const auto differ = [&](const CurvePoint& a, const CurvePoint& b) {
      return turns(a, b) || a.unstable != b.unstable;
    };
    for (int count = 0; count < most_events_per_step && differ(from, to); ++count) {
      const CurvePoint before = from;
      CurvePoint beyond = to;
      const auto midpoint = [&](const CurvePoint& a,
                                const CurvePoint& b) -> std::optional<CurvePoint> {
        const double width = length(b.position - a.position);
        if (!(width > event_tolerance)) return std::nullopt;
        const auto middle = corrected(0.5 * (a.position + b.position), before.tangent);
        if (!middle || length(*middle - a.position) > least_shrinking * width) return std::nullopt;
        return curve_point(*middle, before.tangent);
      };
      bisect(from, beyond, midpoint,
             [&](const CurvePoint& middle) { return differ(from, middle); });
      // At a fold the two signs do not change at quite the same point.
      const auto clear =
          corrected(beyond.position + past_event * (to.position - before.position), before.tangent);
      const CurvePoint after =
          clear && length(to.position - beyond.position) > length(*clear - beyond.position)
              ? curve_point(*clear, before.tangent)
              : to;
      const bool is_fold = turns(before, after) && before.unstable != after.unstable;
      add(curve, beyond.position,
          is_fold                       ? Bifurcation::fold
          : oscillates(beyond.position) ? Bifurcation::hopf
                                        : Bifurcation::branch_point);
      if (differ(after, to)) add(curve, after.position, Bifurcation::none);
      from = after;
    }
  }

  /// Whether the eigenvalue nearest the imaginary axis is one of a complex pair.
  bool oscillates(const Position& position) const {
    const Eigen::VectorXcd values = solve::eigenvalues(field_.linearised(position));
    Eigen::Index nearest = 0;
    const double growth = values.real().cwiseAbs().minCoeff(&nearest);
    // Round-off can split a double real eigenvalue into a pair, by the root of the precision.
    constexpr double times_real_part = 1e3, split_by_round_off = 1e-7;
    return std::abs(values[nearest].imag()) >
           times_real_part * growth + split_by_round_off * values.norm();
  }

  const VectorField& field_;
  const ParameterSpan& span_;
  const int last_;  ///< The parameter's place in a position.
  const Position& seed_;
  const std::vector<int> moving_;
  VectorXd largest_;
  VectorXd units_;
  bool closed_ = false;
};

}  // namespace

double parameter_unit(const ParameterSpan& span, double value) {
  const double width = span.to - span.from;
  constexpr double least_share_of_span = 0.01, times_value = 10;
  const double least = span.from > 0 ? std::min(span.from, width) : least_share_of_span * width;
  return std::clamp(times_value * std::abs(value), least, width);
}

Curve trace(const VectorField& field, const Position& seed, const ParameterSpan& span) {
  Continuation continuation(field, seed, span);
  const Curve ahead = continuation.walk(1);
  Curve curve = continuation.closed() ? Curve() : continuation.walk(-1);
  std::ranges::reverse(curve.positions);
  std::ranges::reverse(curve.events);
  curve.positions.push_back(seed);
  curve.events.push_back(Bifurcation::none);
  std::ranges::copy(ahead.positions, std::back_inserter(curve.positions));
  std::ranges::copy(ahead.events, std::back_inserter(curve.events));
  std::ranges::copy(ahead.lost_at, std::back_inserter(curve.lost_at));
  return curve;
}

bool lies_on(const VectorField& field, const Curve& curve, const Position& root) {
  const int last = field.size();
  for (std::size_t i = 1; i < curve.positions.size(); ++i) {
    const Position& a = curve.positions[i - 1];
    const Position& b = curve.positions[i];
    const double share = (root[last] - a[last]) / (b[last] - a[last]);
    if (!(share >= 0 && share <= 1)) continue;
    const std::optional<Position> crossing = root_near(field, a + share * (b - a));
    if (crossing && are_same(field, root, *crossing)) return true;
  }
  return false;
}

}  // namespace episweep::bifurcation
