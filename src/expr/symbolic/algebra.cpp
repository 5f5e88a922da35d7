#include "expr/symbolic/algebra.hpp"

#include <algorithm>
#include <cmath>

#include "expr/symbolic/simplify.hpp"

namespace episweep::expr {
namespace {

/// In operations on terms: about a second.
constexpr std::size_t most_work = 3'000'000;
constexpr std::size_t longest_polynomial = 50'000;
constexpr int deepest_formula = 500;  ///< Keeps the recursion within the stack.
/// A higher power is kept as a function's value, since multiplying it out would be too long.
constexpr int highest_expanded_power = 16;
constexpr int highest_exponent = 1000;  ///< Far from overflow, even in powers of powers.
/// So many quick comparisons cost as much as one operation on a term.
constexpr std::size_t comparisons_per_operation = 16;

bool is_small_integer(Expr e) {
  return e.is_constant() && std::abs(e.value()) <= highest_expanded_power &&
         e.value() == std::floor(e.value());
}

bool are_equal(const Monomial& a, const Monomial& b) {
  return are_alike(a, b) && combined({a, Monomial{-1} * b}).empty();
}

/// A quick test that most sums fail as divisors of most others.
bool could_divide(const Polynomial& divisor, const Polynomial& dividend) {
  const auto occurs = [&](const Monomial& part) {
    return std::ranges::any_of(dividend,
                               [&](const Monomial& term) { return contains(term, part); });
  };
  return divisor.size() <= dividend.size() && occurs(divisor.front()) && occurs(divisor.back());
}

}  // namespace

Algebra::Algebra(const Vector& variables, const Vector& order)
    : variables_(variables.begin(), variables.end()) {
  for (const Expr& symbol : order) ranks_.emplace(symbol, static_cast<int>(ranks_.size()) + 1);
}

void Algebra::spend(std::size_t work) {
  Budget::spend(work);
  work_ += work;
  if (work_ > most_work) throw Intractable();
}

Polynomial Algebra::terms(Expr e) {
  Polynomial sum;
  std::vector<std::pair<Expr, double>> waiting{{e, 1}};
  while (!waiting.empty()) {
    const auto [part, sign] = waiting.back();
    waiting.pop_back();
    spend(1);
    if (part.op() == Op::add || part.op() == Op::sub) {
      waiting.emplace_back(part.operand(1), part.op() == Op::add ? sign : -sign);
      waiting.emplace_back(part.operand(0), sign);
    } else if (part.op() == Op::neg) {
      waiting.emplace_back(part.operand(0), -sign);
    } else {
      sum.push_back(Monomial{sign} * factored(part));
    }
  }
  return combined(sum);
}

Monomial Algebra::factored(Expr e) {
  if (const auto found = known_.find(e); found != known_.end()) return found->second;
  if (++depth_ > deepest_formula) throw Intractable();
  const Monomial result = factored_uncached(e);
  --depth_;
  const auto is_modest = [](Power power) { return std::abs(power.exponent) < highest_exponent; };
  if (!std::isfinite(result.coefficient) || !std::ranges::all_of(result.powers, is_modest)) {
    throw Intractable();
  }
  return known_[e] = result;
}

Monomial Algebra::factored_uncached(Expr e) {
  const Op op = e.op();
  if (op == Op::constant) return {e.value()};
  if (op == Op::symbol || op == Op::table) return add_atom({e});
  if (op == Op::checked) return factored(e.operand(2));
  if (op == Op::neg || op == Op::add || op == Op::sub) return factored(terms(e));
  if (op == Op::mul) {
    const Monomial left = factored(e.operand(0));
    return left * factored(e.operand(1));
  }
  if (op == Op::div) {
    // The denominator first, so that its factors are known when the numerator is factored.
    const Monomial below = factored(e.operand(1));
    return factored(e.operand(0)) * raised(below, -1);
  }
  if (op == Op::pow && is_small_integer(e.operand(1)))
    return raised(factored(e.operand(0)), static_cast<int>(e.operand(1).value()));
  return function_value(e);
}

Monomial Algebra::function_value(Expr e) {
  std::array<Expr, 3> operands;
  std::vector<Monomial> arguments;
  for (int i = 0; i < arity(e.op()); ++i) {
    arguments.push_back(factored(e.operand(i)));
    operands[i] = simplest(e.operand(i));
  }
  const Expr value = make(e.op(), operands[0], operands[1], operands[2]);
  if (value.op() != e.op()) return factored(value);

  const bool commutes = e.op() == Op::min || e.op() == Op::max;
  spend(functions_.size() / comparisons_per_operation);
  for (const int i : functions_) {
    const Atom& atom = atoms_[i];
    if (atom.formula.op() != e.op()) continue;
    if (commutes ? std::ranges::is_permutation(atom.arguments, arguments, are_equal)
                 : std::ranges::equal(atom.arguments, arguments, are_equal)) {
      return {1, {{i, 1}}};
    }
  }
  functions_.push_back(static_cast<int>(atoms_.size()));
  return add_atom({.formula = value, .arguments = arguments});
}

Monomial Algebra::add_atom(Atom atom) {
  const Vector symbols = symbols_of({atom.formula});
  spend(symbols.size());
  atom.varies = std::ranges::any_of(symbols, [&](Expr s) { return variables_.contains(s); });
  if (!symbols.empty() && ranks_.contains(symbols.front())) atom.rank = ranks_[symbols.front()];
  atoms_.push_back(std::move(atom));
  return {1, {{static_cast<int>(atoms_.size()) - 1, 1}}};
}

Monomial Algebra::take_known_factors(Polynomial& sum) {
  Monomial taken;
  spend(sums_.size() * sum.size() / comparisons_per_operation);
  for (const int i : sums_) {
    while (could_divide(atoms_[i].sum, sum)) {
      spend(sum.size());
      auto quotient = divide(sum, atoms_[i].sum);
      if (!quotient) break;
      spend(sum.size() * quotient->size());
      sum = std::move(*quotient);
      taken = taken * Monomial{1, {{i, 1}}};
    }
  }
  return taken;
}

Monomial Algebra::factored(const Polynomial& sum) {
  if (sum.size() <= 1) return sum.empty() ? Monomial{0} : sum.front();
  const Monomial outer = common_factor(sum);
  const Polynomial written = sum / outer;
  Polynomial flat = expanded(written);
  if (flat.empty()) return {0};
  Monomial inner = common_factor(flat);
  flat = flat / inner;
  inner = inner * take_known_factors(flat);
  if (flat.size() == 1) return outer * inner * flat.front();

  // (a + b) * (c + d) - e reads better than its five terms, unless something cancels.
  Expr best = formula(flat);
  if (inner.powers.empty()) {
    const Expr nested = formula(written / inner);
    if (length_of(nested) <= length_of(best)) best = nested;
  }
  sums_.push_back(static_cast<int>(atoms_.size()));
  return outer * inner * add_atom({best, flat});
}

Polynomial Algebra::expanded(const Polynomial& sum) {
  Polynomial all;
  for (const Monomial& term : sum) {
    Polynomial product{{term.coefficient}};
    for (const auto [atom, exponent] : term.powers) {
      const bool opens = exponent > 0 && !atoms_[atom].sum.empty();
      const Polynomial factor = opens ? atoms_[atom].sum : Polynomial{{1, {{atom, exponent}}}};
      for (int i = 0; i < (opens ? exponent : 1); ++i) {
        if (product.size() * factor.size() > longest_polynomial) throw Intractable();
        spend(product.size() * factor.size());
        product = product * factor;
      }
    }
    all.insert(all.end(), product.begin(), product.end());
  }
  return combined(all);
}

std::pair<Monomial, Monomial> Algebra::split(const Monomial& term) const {
  Monomial fixed{term.coefficient};
  Monomial varying;
  for (const Power& power : term.powers) {
    (atoms_[power.atom].varies ? varying : fixed).powers.push_back(power);
  }
  return {fixed, varying};
}

}  // namespace episweep::expr
