#include "expr/symbolic/simplify.hpp"

#include "expr/print.hpp"
#include "expr/symbolic/algebra.hpp"

namespace episweep::expr {

Expr simplify(Expr e, const Vector& variables, const Vector& order) {
  try {
    return Algebra(variables, order).simplest(e);
  } catch (const Intractable&) {
    return e;
  }
}

Expr factorize(Expr e, const Vector& order) {
  try {
    Algebra algebra({}, order);
    return algebra.formula(algebra.factored(e));
  } catch (const Intractable&) {
    return e;
  }
}

bool vanishes(Expr e) {
  try {
    return Algebra().factored(e).coefficient == 0;
  } catch (const Intractable&) {
    return false;
  }
}

Vector factors_of(Expr e) {
  try {
    Algebra algebra;
    Vector factors;
    for (const auto [atom, exponent] : algebra.factored(e).powers) {
      if (exponent > 0) factors.push_back(algebra.formula(atom));
    }
    return factors;
  } catch (const Intractable&) {
    return {e};
  }
}

double length_of(Expr e) {
  const auto count = [](Expr node, const std::array<double, 3>& parts) {
    return arity(node.op()) == 0 ? 1 : parts[0] + parts[1] + parts[2];
  };
  return fold<double>({e}, count).front();
}

bool is_readable(Expr e) {
  constexpr double most_names = 400;  // About half a page.
  return length_of(e) <= most_names;
}

std::string readable(Expr e) { return is_readable(e) ? to_string(e) : "(too long to print)"; }

}  // namespace episweep::expr
