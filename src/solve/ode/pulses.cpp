#include "solve/ode/pulses.hpp"

#include <algorithm>
#include <numbers>

#include "expr/derivative.hpp"
#include "expr/functions.hpp"

namespace episweep::solve {
namespace {

using expr::Expr;
using expr::Op;
using expr::Vector;

bool varies(Expr e) { return depends_on(e, {expr::time()}); }

/// The operands of `node` in which a small change can make a large one.
Vector amplified_operands(Expr node) {
  constexpr double highest_mild_power = 4;
  const auto [a, b, unused] = node.node()->operands;
  if (function_of(node.op()).is_steep) return {a};
  if (node.op() == Op::div) return {b};
  const bool is_mild = b.is_constant() && b.value() > 0 && b.value() <= highest_mild_power;
  return node.op() == Op::pow && !is_mild ? Vector{a, b} : Vector{};
}

/// Where `u` is nearest zero or turns back.
void mark_features(Expr u, Vector& markers) {
  const Expr slope = derivative(u, expr::time());
  if (!varies(slope)) return markers.push_back(u < 0);
  if (!varies(derivative(slope, expr::time()))) markers.push_back(slope < 0);
  for (const Expr& part : expr::nodes_of({u})) {
    const auto [a, b, unused] = part.node()->operands;
    if (!varies(a)) continue;
    if (part.op() == Op::pow || (part.op() == Op::mul && a == b)) markers.push_back(a < 0);
    if (part.op() == Op::sin || part.op() == Op::cos)
      markers.push_back(floor(2 / std::numbers::pi * a));
  }
}

/// A decay times a rise, as in t^k exp(-t), peaks where the exponent is near -k.
void mark_decays_among(Expr product, Vector& markers) {
  Vector factors = {product};
  while (!factors.empty()) {
    const Expr factor = factors.back();
    factors.pop_back();
    if (factor.op() == Op::exp) {
      constexpr std::array levels{-1.0, -8.0, -64.0};  // One of them is within a peak's width.
      for (const double level : levels) markers.push_back(factor.operand(0) < level);
    } else if (factor.op() == Op::mul) {
      factors.insert(factors.end(), {factor.operand(0), factor.operand(1)});
    } else if (factor.op() == Op::div || factor.op() == Op::neg) {
      factors.push_back(factor.operand(0));
    }
  }
}

}  // namespace

Vector pulse_markers(const Vector& formulas, const Vector& states) {
  const expr::Set of_time = dependents(formulas, {expr::time()});
  if (of_time.empty()) return {};
  const expr::Set of_states = dependents(formulas, states);
  const auto is_timed = [&](Expr e) { return of_time.contains(e) && !of_states.contains(e); };
  Vector markers;
  for (const Expr& node : expr::nodes_of(formulas)) {
    if (node.op() == Op::mul && of_time.contains(node.operand(0)) &&
        of_time.contains(node.operand(1)))
      mark_decays_among(node, markers);
    for (const Expr& u : amplified_operands(node)) {
      // Beside a state in an exponent, as in exp(a I - t^2), time can still make a pulse.
      const bool is_mixed = node.op() == Op::exp && of_time.contains(u) && !is_timed(u);
      for (const Expr& part : is_mixed ? expr::nodes_of({u}) : Vector{}) {
        for (const Expr& operand : part.operands()) {
          if (is_timed(operand) && !is_timed(part)) mark_features(operand, markers);
        }
      }
      if (!is_timed(u)) continue;
      mark_features(u, markers);
      // An edge of any shape, as in tanh(k (sin(t) - 0.99)) or the logistic of that.
      if (function_of(node.op()).is_steep && node.op() != Op::exp) markers.push_back(u < 0);
      for (const Expr& part : node.op() == Op::div ? expr::nodes_of({u}) : Vector{}) {
        if (part.op() == Op::exp && is_timed(part)) markers.push_back(part.operand(0) < 0);
      }
    }
  }
  std::erase_if(markers,
                [&](Expr marker) { return !varies(marker) || depends_on(marker, states); });
  return markers;
}

}  // namespace episweep::solve
