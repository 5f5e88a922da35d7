// R0 by the next-generation method.
#pragma once

#include <cmath>
#include <optional>
#include <string>
#include <vector>

#include "episweep/types/named_value.hpp"

namespace episweep {

struct Formula {
  std::string text;  ///< In the language of study files.
  std::string latex;
  bool is_number = false;
  bool is_too_long = false;  ///< Then `text` and `latex` only say so.
};

struct Quantity {
  std::optional<Formula> formula;  ///< If one was found.
  double value = NAN;
};

/// F or V. Rows and columns follow `Derivation::infected`.
struct RateMatrix {
  struct Element {
    int row = 0;
    int column = 0;
    Formula formula;  ///< A state's name in it stands for its disease-free value.
  };

  std::vector<std::vector<double>> values;
  std::vector<Element> formulas;  ///< Of the elements that are not identically zero.
};

struct OutputIndices {
  std::string output;
  double value = NAN;
  std::vector<double> indices;  ///< (∂y/∂p)(p/y) for each parameter.
};

/// A model with strata as its study file has it, and not element by element.
struct IndexedForm {
  struct Line {
    std::string name;  ///< Such as `S[age] -> E[age]`.
    std::string formula;
  };
  /// Consecutive elements among `Derivation::states` or `Derivation::parameters`.
  struct Elements {
    std::string name;  ///< Such as `E[age, stage]`.
    int first = 0;
    int count = 0;
  };
  std::vector<Elements> states;      ///< All of them.
  std::vector<Elements> parameters;  ///< Those that are arrays.
  std::vector<Line> new_infections;
  std::vector<Line> transitions;  ///< The other flows of the infected states,
  std::vector<Line> equations;    ///< their equations,
  std::vector<Line> definitions;  ///< and the definitions that all these use.
};

/// With strata, states and parameters are listed element by element. Where R0 is found by iteration
/// on arrays, `new_infections`, `f` and `v` are empty, and only the disease-free values that R0
/// needs are known.
struct Derivation {
  std::string scenario;
  std::vector<std::string> states;
  std::vector<NamedValue> parameters;

  std::vector<Quantity> disease_free;  ///< For each state. NaN for one that never settles.
  std::vector<std::string> infected;
  std::vector<Formula> new_infections;  ///< For each infected state.
  RateMatrix f, v;
  std::optional<IndexedForm> indexed;  ///< If the model has strata.
  Quantity r0;
  std::optional<double> period;  ///< If R0 is the periodic one.
  double initial_rt = NAN;       ///< NaN for a periodic model.

  /// R0, then the other outputs that need no trajectory.
  std::vector<OutputIndices> sensitivities;
  /// For each parameter, the value nearest its own at which R0 = 1, or NaN. It is empty if the
  /// model is so large that the searches would take minutes.
  std::vector<double> critical;
  /// The change from its own value to that one, in per cent. NaN if its own is zero.
  std::vector<double> critical_change;
  std::vector<int> ranking;  ///< The parameters, by the size of R0's index.

  std::vector<std::string> notes;  ///< On how the model was read.
  /// On how R0 may mislead: those that were found as the study was read, and the others.
  std::vector<std::string> study_warnings, warnings;
  /// Empty unless R0's side of 1 disagrees with the stability of the disease-free state.
  std::string contradiction;
};

}  // namespace episweep
