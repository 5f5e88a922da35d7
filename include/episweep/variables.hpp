// A study's quantities with each array whole, where `Study` lists them element by element.
#pragma once

#include "episweep/study.hpp"

namespace episweep {

/// A scalar, or an array whose elements are in row-major order.
struct Variable {
  struct Axis {
    std::string name;  ///< The dimension's, with `_2` if the array has it a second time.
    std::vector<std::string> labels;
    bool is_counted = false;  ///< Whether the labels are the numbers from 1.
  };

  std::string name;
  std::vector<Axis> axes;  ///< Empty for a scalar.
};

/// Their elements, one after another, are `Study::parameters` and `Study::outputs`.
std::vector<Variable> parameter_variables(const Study& study);
std::vector<Variable> output_variables(const Study& study);

/// A state, a definition or `Rt`. Throws `InputError` for any other name.
Variable trajectory_variable(const Study& study, const std::string& name);

/// One for each of `Study::parameters`.
std::vector<double> stated_values(const Study& study);

}  // namespace episweep
