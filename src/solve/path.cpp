#include "solve/path.hpp"

#include <ranges>

#include "expr/derivative.hpp"

namespace episweep::solve {

using jit::Update;

Path::Path(jit::Code& code, const System& system, const Stepper& stepper, const Vector& slope,
           const Step& step)
    : code_(code),
      system_(system),
      stepper_(stepper),
      slope_(slope),
      step_(step),
      theta_(code.temporary()),
      from_(code.temporary()),
      length_(code.temporary()),
      first_(code.temporaries(slope.size())),
      end_slope_(stepper.implicit ? code.temporaries(slope.size()) : slope),
      stages_(step.stages.size()),
      coefficients_(stepper.dense.weights.size()) {
  for (Vector& stage : stages_) stage = code.temporaries(slope.size());
  for (Vector& coefficient : coefficients_) coefficient = code.temporaries(slope.size());
  point_ = expr::pair_up(system.rhs.y, polynomial(theta_));
  point_[expr::time()] = from_ + theta_ * length_;
}

Vector Path::polynomial(Expr theta) const {
  Vector sum(first_.size());
  for (const Vector& coefficient : std::views::reverse(coefficients_))
    sum = coefficient + theta * sum;
  return first_ + theta * sum;
}

void Path::remember(Update& update, Expr h) const {
  update.set(from_, expr::time()).set(length_, h).set(first_, system_.rhs.y);
  for (std::size_t j = 0; j < stages_.size(); ++j) update.set(stages_[j], step_.stages[j]);
  if (stepper_.implicit)
    update.set(end_slope_, 1 / h * combine(stepper_.dense.slope_at(1), step_.stages));
}

void Path::prepare() const {
  Update update;
  for (std::size_t p = 0; p < coefficients_.size(); ++p) {
    update.set(coefficients_[p],
               (stepper_.implicit ? 1 : length_) * combine(stepper_.dense.weights[p], stages_));
  }
  code_.assign(update);
}

Expr Path::end_rate(Expr x) const { return tangent(x, system_.along(end_slope_)); }

Expr Path::value(Expr x) const { return substitute(x, point_); }

/// The right-hand side at an interpolated state is an order more accurate than the interpolant's
/// slope. In a stiff model, though, it magnifies the state's error without bound.
Expr Path::rate(Expr x) const {
  return stepper_.implicit ? rate_of(value(x)) : value(tangent(x, system_.along(system_.rhs.f)));
}

Expr Path::rate_of(Expr of_theta) const { return derivative(of_theta, theta_) / length_; }

Vector Path::at_time(const Vector& x, Expr time) const {
  const Vector& last = system_.rhs.y;
  const Vector within = polynomial((time - from_) / length_);
  expr::Substitution point{{expr::time(), time}};
  for (std::size_t i = 0; i < last.size(); ++i)
    point[last[i]] = select(time < expr::time(), within[i], last[i]);
  return substitute(x, point);
}

/// Newton's method, with a bisection wherever that leaves the bracket.
void Path::find_root(Expr where, Expr falling, Expr low, Expr high) const {
  constexpr double most_iterations = 64;
  const Expr searching = code_.temporary();
  const Expr left = code_.temporary();
  const Expr right = code_.temporary();
  const Expr count = code_.temporary();
  code_.assign(Update()
                   .set({searching, left, right, count}, {where, low, high, 0})
                   .set_where(where, theta_, 0.5 * (low + high)));
  code_.while_any(searching, [&] {
    const Expr new_left = select(falling > 0, theta_, left);
    const Expr new_right = select(falling > 0, right, theta_);
    const Expr newton = theta_ - falling / derivative(falling, theta_);
    const Expr next =
        select(new_left <= newton && newton <= new_right, newton, 0.5 * (new_left + new_right));
    code_.assign(
        Update()
            .set_where(searching, theta_, next)
            .set({left, right, count}, {new_left, new_right, count + 1})
            .set(searching, searching && abs(next - theta_) > 1e-9 && count < most_iterations));
  });
}

void Path::cut_where(Expr where, Expr condition) const {
  // Bisection leaves `theta` just past the switch, so that the condition holds in the new state.
  const Expr stride = code_.temporary();
  code_.assign(Update().set(theta_, 1).set(stride, 0.5));
  code_.while_any(stride > 0x1p-44, [&] {
    const Expr earlier = theta_ - stride;
    code_.assign(Update()
                     .set_where(substitute(value(condition), {{theta_, earlier}}), theta_, earlier)
                     .set(stride, 0.5 * stride));
  });

  const Expr cut = where && theta_ < 1;
  const Vector& y = system_.rhs.y;
  Update update;
  update.set_where(cut, y, polynomial(theta_))
      .set_where(cut, expr::time(), value(expr::time()))
      .set_where(cut, length_, theta_ * length_)
      .set_where(cut, slope_, substitute(system_.rhs.f, point_));
  if (stepper_.implicit) {
    update.set_where(cut, end_slope_, 1 / length_ * tangent(polynomial(theta_), {{theta_, 1}}));
  }
  Expr power = 1;
  for (const Vector& coefficient : coefficients_)
    update.set_where(cut, coefficient, (power *= theta_) * coefficient);
  code_.assign(update);
}

}  // namespace episweep::solve
