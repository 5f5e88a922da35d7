// The names that a study declares, and the expressions that use them.
#pragma once

#include <unordered_map>

#include "expr/walk.hpp"
#include "study/io/data_file.hpp"
#include "study/io/fields.hpp"
#include "study/strata/dimensions.hpp"

namespace episweep::study {

enum class Kind { state, parameter, definition, output, rt, data, dimension, series };

class SeriesCurve;

struct Meaning {
  Kind kind;
  int index;  ///< Among those of its kind. For parameters and outputs, that of the first element.
  /// A symbol at first. A definition or an output has its expression once that is read.
  expr::Expr value;
  Place place;
  bool used = false;
  model::Shape shape;
  std::shared_ptr<const DataValues> sparse;  ///< For sparse data, in the place of `value`.
  /// Once a series is read. Its `value` is that at the time `t`.
  std::shared_ptr<const std::vector<SeriesCurve>> series;
  bool has_incidence = false;
};

/// What a name in an expression means. It throws `expr::ParseError` for one that is not allowed.
using Resolver = std::function<const Meaning&(std::string_view name, expr::Span span)>;

class Names {
 public:
  /// Throws a `Diagnostic` for a name that is taken, reserved or not spelled like a name.
  Meaning& declare(const std::string& name, const Place& place, Kind kind, int index,
                   const model::Shape& shape = {});

  /// The output of `[r0]`. A state, parameter or definition may be called R0 too, and is then what
  /// that name means in an expression.
  void declare_r0(expr::Expr value, const Place& place);
  /// Makes `Rt` a name like a state's, unless the study has one of its own. Expressions that are
  /// read before this cannot use it, and rates and initial values never can.
  void declare_rt(const Place& place);

  /// Null if the name is not declared.
  Meaning* find(std::string_view name);
  bool is_series(std::string_view name);
  /// Throws a `Diagnostic` unless the name is of one of these kinds.
  Meaning& lookup(std::string_view name, const Place& place, const std::vector<Kind>& kinds);
  /// The same for a name in an expression, so it throws `expr::ParseError`. Data and series are
  /// always allowed.
  Meaning& resolve(std::string_view name, expr::Span span, const std::vector<Kind>& kinds);

  /// For an expression of states, parameters and definitions.
  Resolver in_rates();
  /// For one that may use only parameters, and the state `own` if that is given. Messages call the
  /// expression `what`.
  Resolver in_fixed(std::string_view what, std::string_view own = {});

  /// What `initial(name)` means. Throws `expr::ParseError` unless that is a state without strata.
  expr::Expr initial_value(std::string_view name, expr::Span span);

  /// Whether `e` changes with the states.
  bool has_state(expr::Expr e) const;

  Dimensions dimensions;
  bool uses_initial_values = false;

 private:
  std::vector<std::string> of_kinds(const std::vector<Kind>& kinds) const;

  std::unordered_map<std::string, Meaning> meanings_;
  std::vector<std::string> order_;
  expr::Set states_;
  std::optional<Meaning> hidden_r0_;  ///< The output, if something else has its name.
};

/// Refuses the name of an element that could not be that of a dataset of its own.
void check_element_dataset(std::string_view name, const Place& place);

/// Refuses a name that is one of `axes`, which its dataset in the result file could not have.
void check_dataset_name(std::string_view name, const Place& place,
                        std::initializer_list<std::string_view> axes);

}  // namespace episweep::study
