#include "solve/ode/folded_rk4.hpp"

#include <algorithm>

#include "expr/regroup.hpp"

namespace episweep::solve {

FoldedRk4::FoldedRk4(jit::Code& code, const Rhs& rhs, double h) : h_(h), factors_{rhs.y, rhs.y} {
  Vector& distinct = factors_.f;
  Sums sums;
  for (const expr::Combination& rate : combinations_of(rhs.f, join(rhs.y, {expr::time()}))) {
    const std::size_t own = sums.size();
    std::vector<Term>& terms = sums.emplace_back(1, Term{0, own});
    for (const auto& [coefficient, factor] : rate) {
      const std::size_t place = std::ranges::find(distinct, factor) - distinct.begin();
      if (place == distinct.size()) distinct.push_back(factor);
      (place == own ? terms.front() : terms.emplace_back()) = {coefficient, place};
    }
  }
  order_by_readiness(sums);
  // The states are the last to be ready when a step begins, so the first stage cannot start its
  // sums from them. It takes each as a part of that state's own term.
  first_ = kept(code, sums, h / 2, true);
  half_ = kept(code, sums, h / 2);
  whole_ = kept(code, sums, h);
  sixth_ = kept(code, sums, h / 6);
}

/// Each addition waits for the one before, so the factor that is ready first should be added first.
/// That depends on the sums of the stage before, so a few stages are simulated.
void FoldedRk4::order_by_readiness(Sums& sums) const {
  expr::NodeMap<int> ready;            // After how many operations in a row.
  constexpr int stages_to_settle = 8;  // Two steps.
  for (int stage = 0; stage < stages_to_settle; ++stage) {
    for (const Expr& node : expr::nodes_of(factors_.f)) {
      for (const Expr& operand : node.operands())
        ready[node] = std::max(ready[node], ready[operand] + 1);
    }
    const auto readiness = [&](const Term& term) { return ready[factors_.f[term.factor]]; };
    std::vector<int> ends(sums.size());
    for (std::size_t i = 0; i < sums.size(); ++i) {
      std::ranges::stable_sort(sums[i], {}, readiness);
      for (const Term& term : sums[i]) ends[i] = std::max(ends[i], readiness(term)) + 1;
    }
    for (std::size_t i = 0; i < sums.size(); ++i) ready[factors_.y[i]] = ends[i];
  }
}

/// With variables that hold the scaled coefficients, and without the terms that are zero.
FoldedRk4::Sums FoldedRk4::kept(jit::Code& code, const Sums& sums, double scale, bool with_states) {
  jit::Update update;
  Sums scaled(sums.size());
  for (std::size_t i = 0; i < sums.size(); ++i) {
    for (const auto& [coefficient, factor] : sums[i]) {
      const Expr value = scale * coefficient + (with_states && factor == i ? 1 : 0);
      if (value.is(0)) continue;
      update.set(scaled[i].emplace_back(Term{code.temporary(), factor}).coefficient, value);
    }
  }
  code.assign(update);
  return scaled;
}

Vector FoldedRk4::advanced(Vector y, const Sums& sums, const Vector& factors) {
  for (std::size_t i = 0; i < y.size(); ++i) {
    for (const Term& term : sums[i]) y[i] += term.coefficient * factors[term.factor];
  }
  return y;
}

Vector FoldedRk4::step(Expr t, const Vector& y) const {
  const Vector g1 = factors_(t, y);
  const Vector g2 = factors_(t + h_ / 2, advanced(Vector(y.size()), first_, g1));
  const Vector g3 = factors_(t + h_ / 2, advanced(y, half_, g2));
  const Vector g4 = factors_(t + h_, advanced(y, whole_, g3));
  return advanced(y, sixth_, g1 + 2 * g2 + 2 * g3 + g4);
}

}  // namespace episweep::solve
