#include "model/term_balance.hpp"

#include <algorithm>
#include <cmath>

#include "expr/symbolic/terms.hpp"

namespace episweep::model {
namespace {

using expr::Monomial;
using expr::Polynomial;

constexpr double cancellation = 1e-12;  // What rounding leaves of terms that add up to nothing.

Vector unpaired_rates(Model model) {
  std::erase_if(model.flows, [](const Flow& flow) { return flow.from && flow.to; });
  return right_hand_side(model);
}

}  // namespace

TermBalance::TermBalance(const Model& model, double start)
    : model_(model),
      states_(state_symbols(model)),
      algebra_(states_),
      point_(stated_values(model)) {
  point_[expr::time()] = start;
  // Any point serves if its states are all different and positive.
  constexpr double centre = 0.3, amplitude = 0.1;
  for (std::size_t i = 0; i < states_.size(); ++i)
    point_[states_[i]] = centre + amplitude * std::sin(i);
  for (const Expr& rate : unpaired_rates(model)) terms_.push_back(multiplied_out(rate));
  add_up();
}

void TermBalance::add_up() {
  entries_.clear();
  Polynomial all;
  for (int state = 0; state < std::ssize(terms_); ++state) {
    for (const Monomial& term : terms_[state]) {
      all.push_back(term);
      entries_[shape_of(term)].push_back({state, term});
    }
  }
  total_ = combined(all);
}

void TermBalance::close(int state) {
  terms_[state].clear();
  add_up();
}

Polynomial TermBalance::multiplied_out(Expr rate) {
  Polynomial sum;
  for (const expr::Term& term : terms_of(rate, states_)) {
    sum.push_back(algebra_.factored(term.negative ? -term.value : term.value));
  }
  return algebra_.expanded(sum);
}

Expr TermBalance::shape_of(const Monomial& term) const {
  Monomial shape = algebra_.split(term).second;
  std::ranges::sort(shape.powers, {}, &expr::Power::atom);
  return algebra_.formula(shape);
}

Vector TermBalance::factors_of(const Monomial& term) const {
  Vector factors;
  for (const auto [atom, exponent] : algebra_.split(term).second.powers) {
    factors.insert(factors.end(), std::max(exponent, 0), algebra_.formula(atom));
  }
  return factors;
}

double TermBalance::value_of(const Monomial& term) const {
  return evaluate(algebra_.formula(term), point_);
}

bool TermBalance::is_gain(const Monomial& term) const {
  const double rate = value_of(rate_of(term));
  return rate != 0 ? rate > 0 : term.coefficient > 0;
}

bool TermBalance::is_share(const Monomial& gain, const Monomial& loss) const {
  return contains(gain, loss) &&
         !(std::abs(value_of(gain)) > (1 + cancellation) * std::abs(value_of(loss)));
}

double TermBalance::net_rate(const Polynomial& alike) const {
  double net = 0;
  double size = 0;
  for (const Monomial& term : alike) {
    const double rate = value_of(rate_of(term));
    net += rate;
    size += std::abs(rate);
  }
  return std::abs(net) > cancellation * size ? net : 0;
}

bool TermBalance::needs(const Monomial& term, const std::vector<int>& states) const {
  const Expr shape = shape_of(term);
  expr::Values without = point_;
  for (const int state : states) without[states_[state]] = 0;
  return evaluate(shape, without) == 0 && evaluate(shape, point_) != 0;
}

}  // namespace episweep::model
