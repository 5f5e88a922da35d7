// A variable's entries as one array. A scalar is the array with no dimension.
#pragma once

#include "study/reading.hpp"
#include "study/strata/formula.hpp"
#include "study/variable.hpp"

namespace episweep::study {

/// Each function throws a `Diagnostic`.

using Brackets = IndexedFormula::Brackets;
using Parse = std::function<expr::Expr(IndexedFormula& formula, const Value& value)>;

Parse parse_with(const Resolver& resolve);
/// For an expression that is only observed, and so may have an `incidence`.
Parse parse_observable(Names& names);
/// For an expression of parameters. The arguments are as for `Names::in_fixed`.
Parse parse_fixed(Names& names, std::string_view what, std::string_view own = {});
/// For an expression of data. Messages call it `what`, and say where to move `name`.
Parse parse_constant(Names& names, std::string_view what, const std::string& name);

/// What is in `{ value = ..., unit = ... }`, or else `value` itself.
const Value& plain_value(const Value& value);

struct ArrayValue {
  expr::Expr value;     ///< Zero where it is not given.
  expr::Expr is_given;  ///< For each element.
};

/// An entry for fewer elements overrides one for more.
ArrayValue read_array(Reading& reading, const Variable& variable, const Meaning& meaning,
                      const Parse& parse, Brackets brackets = Brackets::dimensions);

/// A formula with no key.
expr::Expr read_scalar(Reading& reading, const Value& value, const Parse& parse);

/// The elements that a word such as `I`, `I[age]` or `E[age, 1]` names.
struct Selection {
  Meaning* meaning;
  std::string name;  ///< Of the array.
  std::vector<int> elements;
  bool is_whole;
};
Selection select_elements(Reading& reading, const std::string& word, const Place& place,
                          const std::vector<Kind>& kinds);

/// An entry of `[inputs]` or `[controls]` for one element. Its key is the element's name, and it
/// has a number in the place of each list or formula of data.
struct ElementEntry : Entry {
  const Meaning* meaning;
  int element;
};
/// Errors are kept, and their entries left out.
std::vector<ElementEntry> entries_by_element(Reading& reading, const Table& table,
                                             const std::vector<Kind>& kinds);

/// Calls `step`, and gives a place to a sum that it finds too large.
auto within_limits(const Place& place, const auto& step) try {
  return step();
} catch (const TooManyPoints& error) {
  throw Diagnostic(place, error.what(), "give large matrices as sparse data, with index = [...]");
}

}  // namespace episweep::study
