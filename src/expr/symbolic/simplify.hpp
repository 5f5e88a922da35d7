// Formulas for people to read. The engine computes with the expressions as they were written.
#pragma once

#include "expr/expr.hpp"

namespace episweep::expr {

/// The same function wherever both are defined, as short as it can be made: `e` itself if that
/// would take too long. Products show `variables` last, and symbols come in the given `order`.
Expr simplify(Expr e, const Vector& variables = {}, const Vector& order = {});

/// The same, but always as one fraction of factors.
Expr factorize(Expr e, const Vector& order = {});

/// True only if the rules of fractions show `e` to be zero.
bool vanishes(Expr e);

/// The factors of the numerator of `e`, each once.
Vector factors_of(Expr e);

/// How many names and numbers `e` has in print, where nothing is shared.
double length_of(Expr e);

/// As `to_string`, but a formula too long for anyone to read is only said to be so.
std::string readable(Expr e);
bool is_readable(Expr e);

}  // namespace episweep::expr
