// The little language that kernels are written in. A variable is a symbol with a value in each
// lane, or an array of them. Every statement acts on all lanes, so one that is meant for some of
// them must select.
#pragma once

#include "expr/expr.hpp"

namespace episweep::jit {

using expr::Expr;
using expr::Vector;

/// Assignments that happen at once: every value sees the variables as they were before.
struct Update {
  Vector variables;
  Vector values;

  bool operator==(const Update&) const = default;

  Update& set(Expr variable, Expr value);
  Update& set(const Vector& more_variables, const Vector& more_values);
  /// Leaves the lanes alone where `condition` does not hold.
  Update& set_where(Expr condition, Expr variable, Expr value);
  Update& set_where(Expr condition, const Vector& more_variables, const Vector& more_values);
};

struct Statement {
  /// The last two come only from `lower_arrays`. A `for_each` makes its update for each element in
  /// turn. A `product` sets one variable to a matrix times another.
  enum class Kind {
    update,
    routine,
    repeat,
    if_any,
    while_any,
    main_loop,
    call_back,
    for_each,
    product
  };
  Kind kind;
  Update update;
  Expr condition;
  std::vector<Statement> body;
  int times = 1;  ///< Of a `repeat` or a `for_each`.

  bool operator==(const Statement&) const = default;
};

class Code {
 public:
  using Body = std::function<void()>;

  /// A new variable that lasts for one call of the kernel.
  Expr temporary(int size = 1);
  /// With the sizes of `others`.
  Vector temporaries(const Vector& others);
  /// A temporary that holds the value as it is now.
  Expr keep(Expr value);
  Vector keep(const Vector& values);

  void assign(const Update& update);
  void assign(Expr variable, Expr value) { assign(Update().set(variable, value)); }

  /// The statements that `body` adds, as one that is compiled once however often it is called.
  Statement routine(const Body& body);
  void call(const Statement& routine) { statements_.push_back(routine); }
  /// Like `assign` so many times, at least once, but with the variables in registers meanwhile.
  void repeat(int times, const Update& update);

  /// `body` adds the statements that run if, or while, `condition` holds in any lane, and in
  /// any element.
  void if_any(Expr condition, const Body& body);
  void while_any(Expr condition, const Body& body);
  /// Like `while_any`, but within the limits of each `Call`.
  void main_loop(Expr condition, const Body& body);
  /// Runs the `Call`'s function, which may read the kernel's named variables, and write those
  /// that the loop around it also assigns.
  void call_back();

  const std::vector<Statement>& statements() const { return statements_; }

 private:
  void nest(Statement::Kind kind, Expr condition, const Body& body);

  std::vector<Statement> statements_;
  int temporaries_ = 0;
};

}  // namespace episweep::jit
