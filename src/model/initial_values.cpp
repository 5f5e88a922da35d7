#include "model/initial_values.hpp"

#include <fmt/format.h>

#include "expr/resolve.hpp"

namespace episweep::model {

Expr initial_symbol(std::string_view state) {
  return expr::symbol(fmt::format("initial({})", state));
}

expr::Substitution resolved_initial_values(const Model& model) {
  Vector names;
  for (const State& state : model.states) names.push_back(initial_symbol(state.name));
  return expr::resolve(names, initial_values(model));
}

}  // namespace episweep::model
