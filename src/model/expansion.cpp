#include "model/expansion.hpp"

#include <algorithm>
#include <cmath>
#include <random>

#include "model/generic_point.hpp"

namespace episweep::model {
namespace {

using expr::Op;

/// A subexpression beyond these limits is not expanded, which bounds the time and the stack depth.
constexpr std::size_t longest_factor = 256;
constexpr std::size_t longest_product = 4096;
constexpr int deepest_expansion = 200;
constexpr double highest_power = 4;

Terms product_of(const Terms& left, const Terms& right) {
  Terms product;
  product.reserve(left.size() * right.size());
  for (const GuardedTerm& a : left) {
    for (const GuardedTerm& b : right)
      product.push_back({a.product * b.product, a.guard && b.guard});
  }
  return product;
}

bool is_sum(Expr e) { return e.op() == Op::add || e.op() == Op::sub; }

bool is_small_power(Expr e) {
  const Expr exponent = e.operand(1);
  return exponent.is_constant() && exponent.value() == std::floor(exponent.value()) &&
         std::abs(exponent.value()) <= highest_power;
}

/// Two such formulas that agree at a random point are the same function.
bool is_rational(Expr e) {
  return std::ranges::all_of(expr::nodes_of({e}), [](Expr node) {
    return arity(node.op()) == 0 || is_sum(node) || node.op() == Op::neg || node.op() == Op::mul ||
           node.op() == Op::div;
  });
}

}  // namespace

Expansion::Expansion(const Model& model, double start)
    : model_(model),
      point_(generic_point(model, start)),
      no_uninfected_(point_),
      is_infected_(model.states.size()) {
  for (const int state : infected_states(model)) is_infected_[state] = true;
  for (int i = 0; i < std::ssize(model.states); ++i) {
    states_[model.states[i].symbol] = i;
    if (!is_infected_[i]) no_uninfected_[model.states[i].symbol] = 0;
  }
  std::mt19937_64 random(1);
  for (const Expr& s : join(join(state_symbols(model), parameter_symbols(model)), {expr::time()})) {
    fingerprint_point_[s] = 0.5 + 0x1p-64 * static_cast<double>(random());
  }
}

Expansion::Atom Expansion::describe(Expr e) const {
  Atom atom{.formula = e, .value = evaluate(e, point_)};
  for (const Expr& symbol : expr::symbols_of({e})) {
    const auto state = states_.find(symbol);
    atom.has_time |= symbol == expr::time();
    if (state == states_.end()) continue;
    atom.has_state = true;
    atom.has_infected |= is_infected_[state->second];
    if (e == symbol) atom.state = state->second;
  }
  atom.needs_uninfected = atom.has_state && atom.value != 0 && evaluate(e, no_uninfected_) == 0;
  // What changes with time, as a cosine does, has no sign of its own.
  if (atom.has_time && !is_sum(e)) atom.value = std::abs(atom.value);
  if (atom.value == 0) atom.value = std::numeric_limits<double>::epsilon();
  return atom;
}

Terms Expansion::whole(Expr e, int exponent) {
  const bool is_denominator =
      exponent < 0 && (atom_of_[true].contains(e) || depends_on(e, state_symbols(model_)));
  const auto [known, is_new] = atom_of_[is_denominator].emplace(e, std::ssize(atoms_));
  if (is_new && is_sum(e) && is_rational(e)) {
    // S + I + R is the same atom as I + R + S.
    constexpr double rounding = 1e-13;  // The error of adding the same terms in another order.
    const double fingerprint = evaluate(e, fingerprint_point_);
    const double slack = rounding * std::abs(fingerprint);
    std::map<double, int>& sums = sum_of_[is_denominator];
    const auto near = sums.lower_bound(fingerprint - slack);
    if (near != sums.end() && near->first <= fingerprint + slack) {
      known->second = near->second;
    } else if (std::isfinite(fingerprint)) {
      sums.emplace(fingerprint, known->second);
    }
  }
  if (known->second == std::ssize(atoms_)) {
    Atom& atom = atoms_.emplace_back(describe(e));
    if (is_denominator) {
      atom.state = -1;
      atom.needs_uninfected = false;
    }
  }
  return {{{1, {{known->second, exponent}}}}};
}

const Terms& Expansion::expand(Expr e, bool fully) {
  const auto known = expanded_[fully].find(e);
  if (known != expanded_[fully].end()) return known->second;
  Terms terms = ++depth_ > deepest_expansion ? whole(e) : expand_uncached(e, fully);
  --depth_;
  return expanded_[fully].emplace(e, std::move(terms)).first->second;
}

Terms Expansion::as_factor(Expr e, bool fully, std::size_t room) {
  const Terms& terms = expand(e, fully);
  return terms.size() > std::clamp<std::size_t>(room, 1, longest_factor) ? whole(e) : terms;
}

Terms Expansion::reciprocal(Expr e, bool fully) {
  const Terms& terms = expand(e, false);
  if (terms.size() != 1 || !terms[0].guard.is(1)) return whole(e, -1);
  Terms inverse{{{1 / terms[0].product.coefficient}}};
  for (const auto [index, exponent] : terms[0].product.powers) {
    const Expr base = atoms_[index].formula;
    for (int i = 0; i < std::abs(exponent); ++i) {
      const std::size_t room = longest_product / inverse.size();
      inverse = product_of(inverse, exponent > 0 ? whole(base, -1) : as_factor(base, fully, room));
    }
  }
  return inverse;
}

/// Whether the sum is zero without the uninfected though its terms are not, as 1 - exp(-a S) is.
bool Expansion::is_saturating(Expr sum, const Terms& terms) {
  const auto has_state_factor = [&](const GuardedTerm& term) {
    return !states_in(term.product).empty();
  };
  if (std::ranges::any_of(terms, has_state_factor)) return false;
  const Atom atom = describe(sum);
  return atom.needs_uninfected && !atom.has_infected;
}

Terms Expansion::expand_sum(Expr e, bool fully) {
  Terms sum;
  std::vector<std::pair<Expr, double>> waiting{{e, 1}};
  for (std::size_t visits = 0; !waiting.empty(); ++visits) {
    const auto [part, sign] = waiting.back();
    waiting.pop_back();
    // Definitions that each use the last one twice would double the work at every level.
    if (visits > longest_factor * longest_product) return whole(e);
    if (is_sum(part)) {
      waiting.emplace_back(part.operand(1), part.op() == Op::add ? sign : -sign);
      waiting.emplace_back(part.operand(0), sign);
      continue;
    }
    for (const GuardedTerm& term : expand(part, fully)) {
      sum.push_back({Monomial{sign} * term.product, term.guard});
    }
    if (sum.size() > longest_factor * longest_product) return whole(e);
  }
  const auto has_state = [&](const GuardedTerm& term) {
    return !shape(term.product).powers.empty();
  };
  if (!std::ranges::any_of(sum, has_state)) return fully ? sum : whole(e);
  return is_saturating(e, sum) ? whole(e) : sum;
}

Terms Expansion::expand_uncached(Expr e, bool fully) {
  const auto [a, b, c] = e.node()->operands;
  const auto guarded = [&](Expr condition, Expr branch) {
    return product_of({{{1}, condition}}, as_factor(branch, fully, longest_factor));
  };
  if (e.is_constant()) return e.is(0) ? Terms{} : Terms{{{e.value()}}};
  if (is_sum(e)) return expand_sum(e, fully);
  if (is_logical(e.op())) return {{{1}, e}};
  if (e.op() == Op::neg) return product_of({{{-1}}}, expand(a, fully));
  if (e.op() == Op::div)
    return product_of(as_factor(a, fully, longest_factor), reciprocal(b, fully));
  if (e.op() == Op::mul) {
    const Terms left = as_factor(a, fully, longest_factor);
    return product_of(left, as_factor(b, fully, longest_product / (left.size() + 1)));
  }
  if (e.op() == Op::pow && is_small_power(e)) {
    return expand(b.value() < 0 ? 1 / pow(a, -b) : a * pow(a, b - 1), fully);
  }
  if (e.op() == Op::select && (fully || describe(b).has_state || describe(c).has_state)) {
    Terms both = guarded(a, b);
    std::ranges::copy(guarded(!a, c), std::back_inserter(both));
    return both;
  }
  return whole(e);
}

Terms Expansion::monomials(const GuardedTerm& term) {
  Terms all{{{term.product.coefficient}, term.guard}};
  for (const expr::Power power : term.product.powers) {
    const Expr base = atoms_[power.atom].formula;
    const bool opens =
        power.exponent > 0 && (base.op() == Op::select || !atoms_[power.atom].has_state);
    if (!opens) all = product_of(all, {{{1, {power}}}});
    for (int i = 0; opens && i < power.exponent; ++i) {
      all = product_of(all, as_factor(base, true, longest_factor / (all.size() + 1)));
    }
  }
  return all;
}

std::vector<int> Expansion::states_in(const Monomial& product) const {
  std::vector<int> states;
  for (const auto [index, exponent] : product.powers) {
    if (atoms_[index].state >= 0) states.insert(states.end(), exponent, atoms_[index].state);
  }
  return states;
}

Monomial Expansion::shape(const Monomial& product) const {
  Monomial shape{1, product.powers};
  std::erase_if(shape.powers, [&](expr::Power power) { return !atoms_[power.atom].has_state; });
  std::ranges::sort(shape.powers, {}, &expr::Power::atom);
  return shape;
}

Expr Expansion::formula(const GuardedTerm& term) const {
  Expr above = std::abs(term.product.coefficient);
  Expr below = 1;
  for (const auto [index, exponent] : term.product.powers) {
    for (int i = 0; i < std::abs(exponent); ++i)
      (exponent > 0 ? above : below) *= atoms_[index].formula;
  }
  const Expr size = select(term.guard, above / below, 0);
  return term.product.coefficient < 0 ? -size : size;
}

double Expansion::value(const Monomial& product) const {
  double value = product.coefficient;
  for (const auto [index, exponent] : product.powers)
    value *= std::pow(atoms_[index].value, exponent);
  return value;
}

}  // namespace episweep::model
