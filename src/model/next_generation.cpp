#include "model/next_generation.hpp"

#include <algorithm>
#include <numeric>

#include "expr/terms.hpp"
#include "model/susceptible.hpp"

namespace episweep::model {
namespace {

using expr::Op;

bool has_factor_among(Expr product, const Vector& symbols) {
  for (; product.op() == Op::mul || product.op() == Op::div; product = product.operand(0)) {
    if (product.op() == Op::mul && has_factor_among(product.operand(1), symbols)) return true;
  }
  return std::ranges::count(symbols, product) > 0;
}

/// The positive terms of `equation` that contain an uninfected state. A term such as
/// `beta * S * I * (1 - V / N)` is one piece to a reader, so it is not multiplied out.
Vector infection_terms(Expr equation, const Vector& infected, const Vector& uninfected) {
  Vector found;
  for (const expr::Term& term : expr::terms_of(equation, infected)) {
    const Vector split_by = has_factor_among(term.value, uninfected) ? Vector{} : uninfected;
    for (const expr::Term& part : expr::terms_of(term.value, split_by)) {
      if (part.negative == term.negative && depends_on(part.value, uninfected)) {
        found.push_back(part.value);
      }
    }
  }
  return found;
}

/// The Jacobian as the infected fall to zero from above, so that `max(I, 0)` and
/// `if(I > 0, ...)` take the branch that an outbreak takes.
expr::SparseMatrix invasion_jacobian(const Vector& functions, const Vector& infected) {
  expr::SparseMatrix matrix = expr::jacobian(functions, infected);
  const auto few = expr::pair_up(infected, Vector(infected.size(), 1e-100));
  const auto none = expr::pair_up(infected, Vector(infected.size(), 0));
  const Vector decided = expr::transform(values_of(matrix), [&](Expr old, Expr rebuilt) {
    const bool compares =
        old.op() == Op::less || old.op() == Op::less_equal || old.op() == Op::equal;
    return compares ? substitute(old, few) : rebuilt;
  });
  const Vector limits = substitute(decided, none);
  for (std::size_t i = 0; i < matrix.size(); ++i) matrix[i].value = limits[i];
  std::erase_if(matrix, [](const expr::Entry& entry) { return entry.value.is(0); });
  return matrix;
}

/// For each infected state, its losses less its gains other than new infections.
Vector transitions(const Model& model, const std::vector<Vector>& new_infections) {
  const Vector states = state_symbols(model);
  const Vector rates = right_hand_side(model);
  Vector losses;
  for (std::size_t k = 0; k < new_infections.size(); ++k) {
    // Terms that cancel are struck out, since subtracting them could lose digits.
    auto terms = expr::terms_of(rates[model.infection->infected[k]], states);
    for (const Expr infection : new_infections[k]) {
      for (const expr::Term& term : expr::terms_of(infection, states)) {
        const auto same = std::ranges::find_if(terms, [&](const expr::Term& other) {
          return other.value == term.value && other.negative == term.negative;
        });
        if (same != terms.end()) {
          terms.erase(same);
        } else {
          terms.push_back({!term.negative, term.value});
        }
      }
    }
    Expr loss;
    for (const expr::Term& term : terms) loss += term.negative ? term.value : -term.value;
    losses.push_back(loss);
  }
  return losses;
}

}  // namespace

std::vector<Vector> new_infection_terms(const Model& model) {
  const Infection& infection = *model.infection;
  const std::vector<int> uninfected = uninfected_states(model);
  const Vector infected_symbols = pick(state_symbols(model), infection.infected);
  const Vector uninfected_symbols = pick(state_symbols(model), uninfected);
  const bool stated = std::ranges::any_of(infection.new_infections,
                                          [](const auto& term) { return term.has_value(); });
  std::vector<Vector> all;
  for (const int state : infection.infected) {
    Vector& terms = all.emplace_back();
    if (stated) {
      if (infection.new_infections[state]) terms.push_back(*infection.new_infections[state]);
      continue;
    }
    terms = infection_terms(model.states[state].equation, infected_symbols, uninfected_symbols);
    for (const Flow& flow : model.flows) {
      if (flow.to == state && flow.from && std::ranges::binary_search(uninfected, *flow.from)) {
        terms.push_back(flow.rate);
      }
    }
  }
  return all;
}

NextGeneration next_generation(const Model& model, double start) {
  NextGeneration parts{.infected = model.infection->infected,
                       .uninfected = uninfected_states(model),
                       .new_infections = new_infection_terms(model)};
  const expr::Substitution at_start{{expr::time(), start}};
  const Vector infected = pick(state_symbols(model), parts.infected);

  Vector gains;
  for (const Vector& terms : parts.new_infections) {
    gains.push_back(std::accumulate(terms.begin(), terms.end(), Expr()));
  }
  parts.f = invasion_jacobian(substitute(gains, at_start), infected);
  parts.v =
      invasion_jacobian(substitute(transitions(model, parts.new_infections), at_start), infected);

  Vector initial = initial_values(model);
  Vector rates = substitute(substitute(right_hand_side(model), at_start),
                            expr::pair_up(infected, Vector(infected.size(), 0)));
  const auto origins = susceptible_origins(model, parts, start);
  for (std::size_t k = 0; k < origins.size(); ++k) {
    if (origins[k]) initial[*origins[k]] += initial[parts.infected[k]];
  }
  const auto& stated = model.infection->disease_free;
  for (std::size_t state = 0; state < stated.size(); ++state) {
    if (!stated[state]) continue;
    initial[state] = *stated[state];
    rates[state] = 0;
  }
  parts.disease_free_rates = pick(rates, parts.uninfected);
  parts.disease_free_start = pick(initial, parts.uninfected);
  for (Vector& terms : parts.new_infections) terms = substitute(terms, at_start);
  return parts;
}

}  // namespace episweep::model
