// The names that a study declares, and the expressions that use them.
#pragma once

#include <unordered_map>

#include "expr/walk.hpp"
#include "study/io/fields.hpp"

namespace episweep::study {

enum class Kind { state, parameter, definition, output, rt };

struct Meaning {
  Kind kind;
  int index;  ///< Among those of its kind.
  /// A symbol at first. A definition or an output has its expression once that is read.
  expr::Expr value;
  Place place;
  bool used = false;
};

class Names {
 public:
  /// Throws a `Diagnostic` for a name that is taken, reserved or not spelled like a name.
  Meaning& declare(const Entry& entry, Kind kind, int index);

  /// The output of `[r0]`. A state, parameter or definition may be called R0 too, and is then what
  /// that name means in an expression.
  void declare_r0(expr::Expr value, const Place& place);
  /// Makes `Rt` a name like a state's, unless the study has one of its own. Expressions that are
  /// read before this cannot use it, and `rate` and `fixed` never can.
  void declare_rt(const Place& place);

  /// Null if the name is not declared.
  Meaning* find(std::string_view name);
  /// Throws a `Diagnostic` unless the name is of one of these kinds.
  Meaning& lookup(std::string_view name, const Place& place, const std::vector<Kind>& kinds);
  /// The same for a name in an expression, so it throws `expr::ParseError`.
  Meaning& resolve(std::string_view name, expr::Span span, const std::vector<Kind>& kinds);

  /// An expression of states, `t`, parameters and definitions.
  expr::Expr rate(const Value& value);
  /// Parses an expression that may use only parameters, and the state `own` if that is given.
  /// Messages call the expression `what`.
  expr::Expr fixed(const Value& value, std::string_view what, std::string_view own = {});

  /// Whether `e` changes with the states.
  bool has_state(expr::Expr e) const;

 private:
  std::vector<std::string> of_kinds(const std::vector<Kind>& kinds) const;

  std::unordered_map<std::string, Meaning> meanings_;
  std::vector<std::string> order_;
  expr::Set states_;
  std::optional<Meaning> hidden_r0_;  ///< The output, if something else has its name.
};

/// The indices of a table's entries, each after those that its expression names. Entries on a
/// cycle are reported, and are still listed.
std::vector<int> dependency_order(const Table& entries, Diagnostics& diagnostics);

/// Refuses a name that is one of `axes`, which its dataset in the result file could not have.
void check_dataset_name(std::string_view name, const Place& place,
                        std::initializer_list<std::string_view> axes);

}  // namespace episweep::study
