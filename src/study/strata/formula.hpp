// One entry's formula, with the indices that its key and its sums bring in.
#pragma once

#include "study/names.hpp"
#include "study/strata/index_space.hpp"
#include "study/strata/keys.hpp"

namespace episweep::study {

class IndexedFormula {
 public:
  IndexedFormula(Names& names, Diagnostics& diagnostics)
      : names_(names), diagnostics_(diagnostics) {}

  /// What a name in a key's brackets means.
  enum class Brackets {
    dimensions,  ///< As in a declaration: a dimension, or else a label.
    indices,     ///< As in a flow: an index, whatever its name.
  };
  /// The elements of `meaning` that `key` selects. Its indices come into scope.
  Reference bind(const Key& key, const Meaning& meaning, Brackets brackets);
  /// The dimension of each index in scope.
  model::Shape shape() const;

  /// A number or an expression. `call` is as in `expr::Scope`.
  expr::Expr parse(const Value& value, const Resolver& resolve,
                   const decltype(expr::Scope::call)& call = {});

  /// Throws a `Diagnostic` if `e`, which `parse` gave, reads beyond a dimension where `wanted`
  /// holds.
  void check_ranges(const expr::Expr& e, const expr::Expr& wanted, const Value& value);
  /// Says that `result` reads all that `part` reads.
  void note_use(const expr::Expr& result, const expr::Expr& part);

  /// Lets the formula have an `incidence`, as it may unless it takes part in the dynamics.
  void allow_incidence() { allows_incidence_ = true; }

  IndexSpace& space() { return space_; }
  /// The condition that subscripts are within their dimensions.
  expr::Expr is_in_range(const Reference& reference);

 private:
  struct Index {
    std::string name;  ///< Empty if it has none, or shares one.
    int dimension;
  };
  /// A subscript such as `k - 1`, and for each part of the formula where it leaves its range.
  struct Shift {
    expr::Span span;
    int dimension;
    expr::Substitution leaves_range;
  };
  /// A `sum` with no clause, which runs over every dimension that is named in it and is not in
  /// scope.
  struct OpenSum {
    std::optional<model::Shape> whole_shape;  ///< Of the arrays that have no brackets.
    std::vector<Coordinate> whole_at;
  };

  int add_index(std::string_view name, int dimension, expr::Span span);
  std::optional<int> find_index(std::string_view name) const;
  Coordinate coordinate_of(const expr::Subscript& subscript, int dimension);
  Coordinate coordinate_in_key(const expr::Subscript& subscript, int dimension, Brackets brackets,
                               const Key& key);
  void check_rank(std::string_view name, const Meaning& meaning, std::size_t given,
                  expr::Span span) const;
  std::optional<int> twin_index(const std::vector<expr::Subscript>& subscripts,
                                std::size_t place) const;
  expr::Expr leaves_range(const Shift& shift, const expr::Expr& e);

  expr::Expr name(std::string_view word, expr::Span span, const Resolver& resolve);
  expr::Expr element(std::string_view word, expr::Span span,
                     const std::vector<expr::Subscript>& subscripts, const Resolver& resolve);
  expr::Expr series(std::string_view word, expr::Span span,
                    const std::vector<expr::Subscript>& subscripts, const expr::Expr& x,
                    const Resolver& resolve);
  expr::Expr sum(expr::Span span, const std::vector<expr::Clause>& clauses,
                 const std::function<expr::Expr()>& body);
  expr::Expr label(std::string_view text, expr::Span span) const;
  expr::Expr incidence(expr::Span span, const std::vector<expr::Argument>& arguments) const;
  void check_incidence(std::string_view word, expr::Span span, const Meaning& meaning) const;

  Names& names_;
  Diagnostics& diagnostics_;
  IndexSpace space_;
  std::vector<Index> indices_;
  /// If the key names a whole array with no brackets, so may the formula.
  std::optional<model::Shape> bare_key_;
  std::vector<Shift> shifts_;
  std::optional<OpenSum> open_sum_;
  bool allows_incidence_ = false;
};

}  // namespace episweep::study
