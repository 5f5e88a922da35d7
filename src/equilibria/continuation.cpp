#include "equilibria/continuation.hpp"

#include <algorithm>
#include <numeric>

#include "equilibria/roots.hpp"

namespace episweep::equilibria {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

// Lengths are relative: each coordinate is measured in its unit.
constexpr double longest_stride = 0.02;
constexpr double shortest_stride = 1e-8;
/// From this near an edge, the tangent reaches it with no error that matters.
constexpr double last_stride = 1e-5;
constexpr int most_points = 20'000;

struct Station {
  Position position;
  VectorXd tangent;
  int unstable = 0;  ///< The eigenvalues with a positive real part.
};

/// The coordinates that can change. States that are zero and have no inflow are held at zero,
/// which keeps a disease-free branch regular where an endemic one crosses it.
std::vector<int> moving_coordinates(const Field& field, const Position& seed, const Span& span) {
  Position elsewhere = seed.cwiseProduct(VectorXd::LinSpaced(seed.size(), 1.001, 1.002));
  elsewhere[field.size()] = std::lerp(seed[field.size()], std::midpoint(span.from, span.to), 0.01);
  for (bool grew = true; grew;) {
    grew = false;
    const VectorXd rates = field(elsewhere).residual;
    for (int i = 0; i < field.size(); ++i) {
      if (elsewhere[i] != 0 || rates[i] == 0) continue;
      elsewhere[i] = 1e-3 * field.scales()[i];
      grew = true;
    }
  }
  std::vector<int> moving = solve::first_rows(seed.size());
  std::erase_if(moving, [&](int i) { return i < field.size() && elsewhere[i] == 0; });
  return moving;
}

class Tracer {
 public:
  Tracer(const Field& field, const Position& seed, const Span& span)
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
    Station here = station(seed_, sense * VectorXd::Unit(last_ + 1, last_));
    for (double stride = 0.1 * longest_stride;
         stride > shortest_stride && is_within_reach(curve, here);) {
      measure_at(here.position);
      here.tangent /= length(here.tangent);
      const double room = room_ahead(here);
      if (room < last_stride) {
        add(curve, at_edge(here, room), Event::branch_point);
        return curve;
      }
      stride = std::min(stride, 0.9 * room);
      std::optional<Station> next = advance(here, stride);
      stride = next ? std::min(1.5 * stride, longest_stride) : 0.5 * stride;
      if (!next) continue;
      closed_ = curve.positions.size() > 2 && passes_seed(here, *next);
      if (closed_) next = station(seed_, here.tangent);
      mark_events(curve, here, *next);
      add(curve, next->position, Event::none);
      if (closed_) return curve;
      here = std::move(*next);
    }
    curve.lost_at.push_back(here.position[last_]);
    return curve;
  }

  bool closed() const { return closed_; }

 private:
  void add(Curve& curve, const Position& position, Event event) const {
    const bool is_inside = position[last_] > span_.from && position[last_] < span_.to;
    curve.positions.push_back(position);
    curve.events.push_back(is_inside ? event : Event::none);
  }

  void measure_at(const Position& position) {
    largest_ = largest_.cwiseMax(position.cwiseAbs());
    units_ = position.cwiseAbs().cwiseMax(0.1 * largest_);
    units_.head(last_) = units_.head(last_).cwiseMax(1e-9 * field_.scales());
    units_[last_] = parameter_unit(span_, position[last_]);
  }

  double length(const VectorXd& change) const {
    return change.cwiseQuotient(units_).lpNorm<Eigen::Infinity>();
  }
  VectorXd heading(const VectorXd& change) const {
    return change.cwiseQuotient(units_).normalized();
  }

  bool is_within_reach(const Curve& curve, const Station& here) const {
    const double size =
        std::max(field_.scales().maxCoeff(), seed_.head(last_).lpNorm<Eigen::Infinity>());
    return std::ssize(curve.positions) < most_points &&
           here.position.head(last_).lpNorm<Eigen::Infinity>() < 1e6 * size;
  }

  /// The change that cancels `residual` and goes so far `along` the tangent.
  VectorXd change(const MatrixXd& jacobian, const VectorXd& residual, const VectorXd& tangent,
                  double along) const {
    MatrixXd bordered(jacobian.rows() + 1, last_ + 1);
    bordered << jacobian * units_.asDiagonal(), heading(tangent).transpose();
    VectorXd result = VectorXd::Zero(last_ + 1);
    result(moving_) = least_squares(bordered(Eigen::all, moving_),
                                    (VectorXd(bordered.rows()) << -residual, along).finished());
    return result.cwiseProduct(units_);
  }

  std::optional<Position> corrected(const Position& guess, const VectorXd& tangent) const {
    const auto stepper = [&](const Position&, const Field::Slopes& slopes) {
      return change(slopes.jacobian, slopes.residual, tangent, 0);
    };
    return iterate(field_, guess, stepper, 10);
  }

  Station station(const Position& position, const VectorXd& earlier_tangent) const {
    const MatrixXd jacobian = field_(position).jacobian;
    const Eigen::VectorXcd values = solve::eigenvalues(field_.linearised(position));
    const double noise = 1e-13 * values.norm();
    return {position, change(jacobian, VectorXd::Zero(jacobian.rows()), earlier_tangent, 1),
            static_cast<int>((values.real().array() > noise).count())};
  }

  /// How far the tangent goes before a count is zero, or the span ends.
  double room_ahead(const Station& here) const {
    const double edge = here.tangent[last_] > 0 ? span_.to : span_.from;
    double room = std::abs((edge - here.position[last_]) / here.tangent[last_]);
    for (int i = 0; field_.has_counts() && i < last_; ++i) {
      if (here.tangent[i] < -1e-6 * units_[i])
        room = std::min(room, -here.position[i] / here.tangent[i]);
    }
    return room;
  }

  Position at_edge(const Station& here, double room) const {
    Position end = here.position + room * here.tangent;
    for (int i = 0; field_.has_counts() && i < last_; ++i) {
      if (end[i] < 0.01 * here.position[i]) end[i] = 0;
    }
    for (const double edge : {span_.from, span_.to}) {
      if (std::abs(end[last_] - edge) < 1e-8 * units_[last_]) end[last_] = edge;
    }
    return end;
  }

  /// A sharp turn means a jump to another branch, unless it stays however short the stride.
  std::optional<Station> advance(const Station& here, double stride) const {
    const Position guess = here.position + stride * here.tangent;
    const std::optional<Position> found = corrected(guess, here.tangent);
    if (!found || (*found)[last_] < span_.from || (*found)[last_] > span_.to) return std::nullopt;
    if (field_.has_counts() && found->head(last_).minCoeff() < 0) return std::nullopt;
    Station next = station(*found, here.tangent);
    const double miss = length(*found - guess) / stride;
    const bool is_smooth = miss < 0.2 && heading(next.tangent).dot(heading(here.tangent)) > 0.98;
    const bool is_corner = stride < 1e-6 && miss < 100 && next.tangent.allFinite();
    return is_smooth || is_corner ? std::optional(std::move(next)) : std::nullopt;
  }

  bool passes_seed(const Station& a, const Station& b) const {
    return lies_on(field_, {{a.position, b.position}}, seed_);
  }

  /// Bisects for each place between two stations at which the curve turns or stability changes.
  void mark_events(Curve& curve, Station from, const Station& to) const {
    const auto turns = [&](const Station& a, const Station& b) {
      return a.tangent[last_] * b.tangent[last_] < 0;
    };
    const auto differ = [&](const Station& a, const Station& b) {
      return turns(a, b) || a.unstable != b.unstable;
    };
    for (int count = 0; count < 4 && differ(from, to); ++count) {
      const Station before = from;
      Station beyond = to;
      while (length(beyond.position - from.position) > 1e-10) {
        const auto middle = corrected(0.5 * (from.position + beyond.position), before.tangent);
        if (!middle ||
            length(*middle - from.position) > 0.9 * length(beyond.position - from.position))
          break;
        Station there = station(*middle, before.tangent);
        (differ(from, there) ? beyond : from) = std::move(there);
      }
      // At a fold the two signs do not change at quite the same point.
      const auto clear =
          corrected(beyond.position + 1e-3 * (to.position - before.position), before.tangent);
      const Station after =
          clear && length(to.position - beyond.position) > length(*clear - beyond.position)
              ? station(*clear, before.tangent)
              : to;
      const bool is_fold = turns(before, after) && before.unstable != after.unstable;
      add(curve, beyond.position,
          is_fold                       ? Event::fold
          : oscillates(beyond.position) ? Event::hopf
                                        : Event::branch_point);
      if (differ(after, to)) add(curve, after.position, Event::none);
      from = after;
    }
  }

  /// Whether the eigenvalue nearest the imaginary axis is one of a complex pair.
  bool oscillates(const Position& position) const {
    const Eigen::VectorXcd values = solve::eigenvalues(field_.linearised(position));
    Eigen::Index nearest = 0;
    const double growth = values.real().cwiseAbs().minCoeff(&nearest);
    return std::abs(values[nearest].imag()) > 1e3 * growth + 1e-7 * values.norm();
  }

  const Field& field_;
  const Span& span_;
  const int last_;  ///< The parameter's place in a position.
  const Position& seed_;
  const std::vector<int> moving_;
  VectorXd largest_;
  VectorXd units_;
  bool closed_ = false;
};

}  // namespace

double parameter_unit(const Span& span, double value) {
  const double width = span.to - span.from;
  const double least = span.from > 0 ? std::min(span.from, width) : 0.01 * width;
  return std::clamp(10 * std::abs(value), least, width);
}

Curve trace(const Field& field, const Position& seed, const Span& span) {
  Tracer tracer(field, seed, span);
  const Curve ahead = tracer.walk(1);
  Curve curve = tracer.closed() ? Curve() : tracer.walk(-1);
  std::ranges::reverse(curve.positions);
  std::ranges::reverse(curve.events);
  curve.positions.push_back(seed);
  curve.events.push_back(Event::none);
  std::ranges::copy(ahead.positions, std::back_inserter(curve.positions));
  std::ranges::copy(ahead.events, std::back_inserter(curve.events));
  std::ranges::copy(ahead.lost_at, std::back_inserter(curve.lost_at));
  return curve;
}

bool lies_on(const Field& field, const Curve& curve, const Position& root) {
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

}  // namespace episweep::equilibria
