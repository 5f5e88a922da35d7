#include "jit/code.hpp"

#include <utility>

#include "expr/array.hpp"
#include "support/assert.hpp"

namespace episweep::jit {

Update& Update::set(Expr variable, Expr value) {
  EPISWEEP_ASSERT(variable.is_symbol() && (value.size() == 1 || value.size() == variable.size()));
  if (value != variable) {
    variables.push_back(variable);
    values.push_back(value);
  }
  return *this;
}

Update& Update::set(const Vector& more_variables, const Vector& more_values) {
  return set_where(1, more_variables, more_values);
}

Update& Update::set_where(Expr condition, Expr variable, Expr value) {
  return set(variable, select(condition, value, variable));
}

Update& Update::set_where(Expr condition, const Vector& more_variables, const Vector& more_values) {
  EPISWEEP_ASSERT(more_variables.size() == more_values.size());
  for (std::size_t i = 0; i < more_variables.size(); ++i) {
    set_where(condition, more_variables[i], more_values[i]);
  }
  return *this;
}

Expr Code::temporary(int size) { return expr::symbol("#" + std::to_string(temporaries_++), size); }

Vector Code::temporaries(const Vector& others) {
  Vector variables;
  for (const Expr& other : others) variables.push_back(temporary(other.size()));
  return variables;
}

Expr Code::keep(Expr value) { return value.is_constant() ? value : keep(Vector{value}).front(); }

Vector Code::keep(const Vector& values) {
  Vector variables = temporaries(values);
  assign({variables, values});
  return variables;
}

void Code::assign(const Update& update) {
  if (!update.variables.empty()) statements_.push_back({Statement::Kind::update, update});
}

Statement Code::routine(const Body& body) {
  std::vector<Statement> outer = std::exchange(statements_, {});
  body();
  return {.kind = Statement::Kind::routine, .body = std::exchange(statements_, std::move(outer))};
}

void Code::repeat(int times, const Update& update) {
  EPISWEEP_ASSERT(times >= 1);
  statements_.push_back({.kind = Statement::Kind::repeat, .update = update, .times = times});
}

void Code::if_any(Expr condition, const Body& body) {
  nest(Statement::Kind::if_any, condition, body);
}

void Code::while_any(Expr condition, const Body& body) {
  nest(Statement::Kind::while_any, condition, body);
}

void Code::main_loop(Expr condition, const Body& body) {
  nest(Statement::Kind::main_loop, condition, body);
}

void Code::call_back() { statements_.push_back({Statement::Kind::call_back}); }

void Code::nest(Statement::Kind kind, Expr condition, const Body& body) {
  if (condition.is(0)) return;
  condition = any(condition);
  std::vector<Statement> outer = std::exchange(statements_, {});
  body();
  outer.push_back({kind, {}, condition, std::move(statements_)});
  statements_ = std::move(outer);
}

}  // namespace episweep::jit
