#include "solve/ode/event_location.hpp"

#include "expr/derivative.hpp"
#include "expr/interval.hpp"

namespace episweep::solve {
namespace {

using expr::Op;
using expr::SymbolicInterval;
using jit::Update;

/// Of the step, which is finer than the time's resolution.
constexpr double narrowest_bracket = 0x1p-44;

/// The largest parts of `guards` that are affine in `variables`. Each is a polynomial within a
/// step, so that intervals lose nothing on a sum or a difference of states.
Vector affine_parts(const Vector& guards, const Vector& variables) {
  constexpr int curved = 2;
  expr::NodeMap<int> degrees;
  for (const Expr& variable : variables) degrees[variable] = 1;
  Vector parts;
  const auto add_if_affine = [&](const Expr& e) {
    if (degrees[e] == 1 && std::ranges::count(parts, e) == 0) parts.push_back(e);
  };
  for (const Expr& node : expr::nodes_of(guards)) {
    if (arity(node.op()) == 0) continue;
    const auto& [x, y, z] = node.node()->operands;
    const int a = degrees[x], b = degrees[y], c = degrees[z];
    const Op op = node.op();
    const bool is_linear = op == Op::add || op == Op::sub || op == Op::neg || mixes_elements(op) ||
                           (op == Op::mul && a * b == 0) || (op == Op::div && b == 0) ||
                           (op == Op::select && a == 0);
    const int highest = std::max({a, b, c});
    degrees[node] = is_linear || highest == 0 ? highest : curved;
    if (degrees[node] == curved) std::ranges::for_each(node.operands(), add_if_affine);
  }
  std::ranges::for_each(guards, add_if_affine);
  return parts;
}

/// The coefficients of p(from + width * u) in u, given those of p.
Vector shifted(Vector p, Expr from, Expr width) {
  for (std::size_t done = 0; done + 1 < p.size(); ++done) {
    for (std::size_t k = p.size() - 1; k-- > done;) p[k] += from * p[k + 1];
  }
  Expr power = 1;
  for (std::size_t k = 1; k < p.size(); ++k) p[k] *= (power *= width);
  return p;
}

/// Bounds on a polynomial between 0 and 1.
SymbolicInterval polynomial_range(const Vector& p) {
  SymbolicInterval range{p[0], p[0]};
  for (std::size_t k = 1; k < p.size(); ++k)
    range = {range.low + lesser(p[k], 0), range.high + greater(p[k], 0)};
  return range;
}

Vector polynomial_derivative(const Vector& p) {
  Vector slope;
  for (std::size_t k = 1; k < p.size(); ++k) slope.push_back(static_cast<double>(k) * p[k]);
  return slope;
}

class ChangeFinder {
 public:
  ChangeFinder(jit::Code& code, const DenseOutput& dense, const Switches& switches)
      : code_(code), dense_(dense), has_changed_(switches.crossed()) {
    for (const Switch& s : switches.all()) {
      if (s.timed) continue;
      switches_.push_back(s);
      guards_.push_back(s.guard);
    }
    const Vector parts = affine_parts(guards_, join(switches.states(), {expr::time()}));
    values_ = symbols_like("part", parts);
    slopes_ = symbols_like("part_slope", parts);
    guards_ = substitute(guards_, expr::pair_up(parts, values_));
    for (const Expr& part : parts) polynomials_.push_back(dense.coefficients_of(part));
  }

  Expr cut(Expr where) {
    const Expr suspect = code_.keep(where && (has_changed_ || !examine(0, 1).is_clear));
    const Expr found = code_.keep(Vector{0}).front();
    code_.if_any(suspect, [&] {
      for (Vector& polynomial : polynomials_) polynomial = code_.keep(polynomial);
      bracket(suspect, found);
      code_.if_any(found, [&] {
        narrow(found);
        code_.assign(dense_.theta(), high_);
        dense_.cut(found);
      });
    });
    return found;
  }

 private:
  struct Piece {
    Expr is_clear = 1;   ///< No comparison changes within it.
    Expr is_simple = 1;  ///< None changes more than once.
  };

  Piece examine(Expr from, Expr width) const {
    expr::SymbolicRegion region;
    expr::Substitution at_from;
    for (std::size_t k = 0; k < values_.size(); ++k) {
      const Vector p = shifted(polynomials_[k], from, width);
      region[values_[k]] = polynomial_range(p);
      region[slopes_[k]] = polynomial_range(polynomial_derivative(p));
      at_from[values_[k]] = p[0];
    }
    Piece piece;
    for (std::size_t i = 0; i < guards_.size(); ++i) {
      const Expr first = substitute(guards_[i], at_from);
      const auto [low, high] =
          enclose(tangent(guards_[i], expr::pair_up(values_, slopes_)), region);
      Expr is_clear = switches_[i].holds_within(enclose(guards_[i], region));
      // The mean value theorem gives a sharper bound where a curved guard nears its threshold.
      if (!guards_[i].is_symbol()) {
        is_clear =
            is_clear || switches_[i].holds_within({first + min(low, 0), first + max(high, 0)});
      }
      piece = {piece.is_clear && all(is_clear),
               piece.is_simple && all(is_clear || low >= 0 || high <= 0 || is_nan(first))};
    }
    return piece;
  }

  /// A formula of the states, just as it will be if the step is cut there.
  Expr at(Expr x, Expr theta) const {
    return select(theta < 1, substitute(dense_.value(x), {{dense_.theta(), theta}}), x);
  }

  /// Pieces double while they are simple and end with no change, and halve while they are not.
  void bracket(Expr where, Expr found) {
    // A long search that has got some way ends the step there. One that has not is stuck on a guard
    // that is zero throughout, and takes every further piece as simple.
    constexpr double most_iterations = 1000, least_progress = 1.0 / 1024;
    const Vector variables = code_.keep({0, 1, where, 0});
    low_ = variables[0];
    high_ = variables[1];
    const Expr searching = variables[2], count = variables[3];
    const Expr width = high_ - low_;
    code_.while_any(searching, [&] {
      const Expr is_overdue = count > most_iterations;
      const Expr gives_up = equal(count, most_iterations) && low_ > least_progress;
      const Expr is_simple =
          examine(low_, width).is_simple || width <= narrowest_bracket || is_overdue;
      const Expr stops = gives_up || (is_simple && at(has_changed_, high_));
      const Expr next_high = select(is_simple, lesser(high_ + 2 * width, 1), low_ + 0.5 * width);
      code_.assign(
          Update()
              .set(found, found || (searching && stops))
              .set_where(searching && !stops && is_simple, low_, high_)
              .set_where(searching, high_, select(gives_up, low_, select(stops, high_, next_high)))
              .set(searching, searching && !stops && !(is_simple && high_ >= 1))
              .set(count, count + 1));
    });
  }

  /// How far the comparisons that change within the bracket are from doing so.
  Expr margin() const {
    Expr least_margin = HUGE_VAL;
    for (const Switch& s : switches_) {
      const Expr own = s.test.op() == Op::floor ? lesser(s.guard - s.mode, s.mode + 1 - s.guard)
                                                : select(s.mode, -s.guard, s.guard);
      const Expr changes = code_.keep(at(abs(s.test - s.mode) > 0, high_));
      least_margin = lesser(least(select(changes, own, HUGE_VAL)), least_margin);
    }
    return least_margin;
  }

  /// The secant method, whose points keep a little inside the bracket so that both ends close in
  /// (Dekker's safeguard). Bisection takes over if that is slow.
  void narrow(Expr where) const {
    constexpr double most_secants = 16;
    constexpr double inset = 0.45 * narrowest_bracket;
    const Expr distance = margin();
    const Vector last = code_.keep({low_, at(distance, low_), high_, at(distance, high_)});
    const Vector variables = code_.keep({where && high_ - low_ > narrowest_bracket, 0});
    const Expr narrowing = variables[0], count = variables[1], theta = dense_.theta();
    code_.while_any(narrowing, [&] {
      const Expr secant = last[2] - last[3] * (last[2] - last[0]) / (last[3] - last[1]);
      const Expr is_usable =
          count < most_secants && low_ - inset <= secant && secant <= high_ + inset;
      code_.assign(theta, select(is_usable, lesser(greater(secant, low_ + inset), high_ - inset),
                                 0.5 * (low_ + high_)));
      const Expr is_past = dense_.value(has_changed_);
      const Expr low = select(is_past, low_, theta), high = select(is_past, theta, high_);
      code_.assign(Update()
                       .set_where(narrowing, {low_, high_}, {low, high})
                       .set(last, {last[2], last[3], theta, dense_.value(distance)})
                       .set(narrowing, narrowing && high - low > narrowest_bracket)
                       .set(count, count + 1));
    });
  }

  jit::Code& code_;
  const DenseOutput& dense_;
  Expr has_changed_;
  std::vector<Switch> switches_;
  Vector guards_;           ///< Of `values_`.
  Vector values_, slopes_;  ///< Symbols for the affine parts of the guards.
  std::vector<Vector> polynomials_;
  Expr low_, high_;  ///< The bracket.
};

}  // namespace

Expr cut_at_first_change(jit::Code& code, const DenseOutput& dense, const Switches& switches,
                         Expr where) {
  if (switches.crossed().is(0)) return 0;
  return ChangeFinder(code, dense, switches).cut(where);
}

}  // namespace episweep::solve
