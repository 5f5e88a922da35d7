// Random formulas in x, y and z for property tests. All are finite for arguments in [0.5, 2].
#pragma once

#include <random>

#include "expr/walk.hpp"

namespace episweep::trials {

inline const expr::Vector xyz{expr::symbol("x"), expr::symbol("y"), expr::symbol("z")};

inline double random_argument(std::mt19937& random) { return 0.5 + 1.5 * 0x1p-32 * random(); }

inline expr::Values random_point(std::mt19937& random) {
  expr::Values point;
  for (const expr::Expr& symbol : xyz) point[symbol] = random_argument(random);
  return point;
}

inline expr::Expr random_formula(std::mt19937& random, int depth) {
  using expr::Op;
  if (depth == 0) return random() % 4 == 0 ? random_argument(random) : xyz[random() % 3];
  const expr::Expr a = random_formula(random, depth - 1);
  const expr::Expr b = random_formula(random, static_cast<int>(random() % depth));
  const expr::Expr positive = 1 + a * a;
  const expr::Expr bounded = make(Op::tanh, b);
  const expr::Expr above = random_argument(random) < xyz[random() % 3];
  const expr::Vector choices{a + b,
                             a - b,
                             a * b,
                             -a * b + a,
                             b / positive,
                             pow(positive, bounded),
                             pow(bounded, 3) * a,
                             pow(positive, -2),
                             exp(bounded) * a,
                             log(positive),
                             make(Op::log10, positive),
                             sqrt(positive),
                             sin(a) * cos(b),
                             make(Op::tan, bounded),
                             abs(a - 1),
                             min(a, b + 0.1),
                             max(a, b + 0.1),
                             mod(a, 0.7),
                             select(above || (!(b <= 1) && a < 1), a, b)};
  return choices[random() % choices.size()];
}

}  // namespace episweep::trials
