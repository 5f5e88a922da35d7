#include "solve/ode/dense_output.hpp"

#include <numeric>
#include <ranges>

#include "expr/derivative.hpp"

namespace episweep::solve {

using jit::Update;

DenseOutput::DenseOutput(jit::Code& code, const System& system, const Stepper& stepper,
                         const Vector& slope, const Step& step)
    : code_(code),
      system_(system),
      stepper_(stepper),
      slope_(slope),
      step_(step),
      theta_(code.temporary()),
      from_(code.temporary()),
      length_(code.temporary()),
      first_(code.temporaries(slope)),
      end_slope_(stepper.implicit ? code.temporaries(slope) : slope),
      stages_(step.stages.size()),
      coefficients_(stepper.interpolant.weights.size()) {
  for (Vector& stage : stages_) stage = code.temporaries(slope);
  for (Vector& coefficient : coefficients_) coefficient = code.temporaries(slope);
  point_ = expr::pair_up(system.rhs.y, polynomial(theta_));
  point_[expr::time()] = from_ + theta_ * length_;
}

Vector DenseOutput::polynomial(Expr theta) const {
  Vector sum(first_.size());
  for (const Vector& coefficient : std::views::reverse(coefficients_))
    sum = coefficient + theta * sum;
  return first_ + theta * sum;
}

void DenseOutput::remember(Update& update, Expr h) const {
  update.set(from_, expr::time()).set(length_, h).set(first_, system_.rhs.y);
  for (std::size_t j = 0; j < stages_.size(); ++j) update.set(stages_[j], step_.stages[j]);
  if (stepper_.implicit)
    update.set(end_slope_, 1 / h * combine(stepper_.interpolant.slope_at(1), step_.stages));
}

void DenseOutput::prepare() const {
  Update update;
  for (std::size_t p = 0; p < coefficients_.size(); ++p) {
    update.set(coefficients_[p], (stepper_.implicit ? 1 : length_) *
                                     combine(stepper_.interpolant.weights[p], stages_));
  }
  code_.assign(update);
}

Expr DenseOutput::end_rate(Expr x) const { return tangent(x, system_.along(end_slope_)); }

Expr DenseOutput::value(Expr x) const {
  return values_.empty() ? substitute(x, point_) : values_.at(x);
}

/// In Newton's form, by forward differences. A quartic is the interpolant's own order.
Vector DenseOutput::fitted(const Vector& functions, Expr theta) const {
  constexpr int degree = 4;
  std::vector<Vector> differences;
  for (int j = 0; j <= degree; ++j)
    differences.push_back(substitute(functions, {{theta_, static_cast<double>(j) / degree}}));
  for (int order = 1; order <= degree; ++order) {
    for (int j = degree; j >= order; --j) differences[j] = differences[j] - differences[j - 1];
  }
  const Vector kept =
      code_.keep(std::accumulate(differences.begin(), differences.end(), Vector(), expr::join));
  Vector curves(functions.size());
  for (int j = degree; j >= 0; --j) {
    const auto first = kept.begin() + j * std::ssize(functions);
    curves = Vector(first, first + std::ssize(functions)) +
             1.0 / (j + 1) * (degree * theta - j) * curves;
  }
  return curves;
}

DenseOutput DenseOutput::restricted_to(const Vector& formulas, int size) const {
  DenseOutput restricted = *this;
  if (size == 1 && !system_.has_arrays()) return restricted;
  restricted.theta_ = code_.temporary(size);
  Vector functions;
  for (const Expr& x : formulas) functions.insert(functions.end(), {value(x), rate(x)});
  const Vector curves = fitted(functions, restricted.theta_);
  for (std::size_t i = 0; i < formulas.size(); ++i) {
    restricted.values_[formulas[i]] = curves[2 * i];
    restricted.rates_[formulas[i]] = curves[2 * i + 1];
  }
  restricted.values_[expr::time()] = from_ + restricted.theta_ * length_;
  return restricted;
}

/// The right-hand side at an interpolated state is an order more accurate than the interpolant's
/// slope. In a stiff model, though, it magnifies the state's error without bound.
Expr DenseOutput::rate(Expr x) const {
  if (!rates_.empty()) return rates_.at(x);
  return stepper_.implicit ? rate_of(value(x)) : value(tangent(x, system_.along(system_.rhs.f)));
}

Expr DenseOutput::rate_of(Expr of_theta) const { return derivative(of_theta, theta_) / length_; }

Vector DenseOutput::at_time(const Vector& x, Expr time) const {
  const Vector& last = system_.rhs.y;
  const Vector within = polynomial((time - from_) / length_);
  expr::Substitution point{{expr::time(), time}};
  for (std::size_t i = 0; i < last.size(); ++i)
    point[last[i]] = select(time < expr::time(), within[i], last[i]);
  return substitute(x, point);
}

Vector DenseOutput::coefficients_of(Expr affine) const {
  const Vector variables = join(system_.rhs.y, {expr::time()});
  Vector all{substitute(affine, expr::pair_up(variables, join(first_, {from_})))};
  for (const Vector& coefficient : coefficients_) {
    const Expr of_time = all.size() == 1 ? length_ : 0;
    all.push_back(tangent(affine, expr::pair_up(variables, join(coefficient, {of_time}))));
  }
  return all;
}

/// Newton's method, with a bisection wherever that leaves the bracket.
void DenseOutput::find_root(Expr where, Expr falling, Expr low, Expr high) const {
  constexpr double most_iterations = 64;    // Enough for bisection alone.
  constexpr double last_correction = 1e-9;  // Newton's method then leaves about its square.
  const Expr searching = code_.temporary(theta_.size());
  const Expr left = code_.temporary(theta_.size());
  const Expr right = code_.temporary(theta_.size());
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
    code_.assign(Update()
                     .set_where(searching, theta_, next)
                     .set({left, right, count}, {new_left, new_right, count + 1})
                     .set(searching, searching && abs(next - theta_) > last_correction &&
                                         count < most_iterations));
  });
}

void DenseOutput::cut_where(Expr where, Expr condition) const {
  // Bisection leaves `theta` just past the switch, so that the condition holds in the new state.
  constexpr double narrowest = 0x1p-44;  // Of the step, which is finer than the time's resolution.
  const Expr half_width = code_.temporary();
  code_.assign(Update().set(theta_, 1).set(half_width, 0.5));
  code_.while_any(half_width > narrowest, [&] {
    const Expr earlier = theta_ - half_width;
    code_.assign(Update()
                     .set_where(substitute(value(condition), {{theta_, earlier}}), theta_, earlier)
                     .set(half_width, 0.5 * half_width));
  });
  cut(where);
}

void DenseOutput::cut(Expr where) const {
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
