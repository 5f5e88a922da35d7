// Values for a study's controls, as formulas of time and as a scenario.
#pragma once

#include "study/study.hpp"

namespace episweep::study {

/// What each control's parameter becomes. `values` has the pieces of one control after another.
expr::Substitution control_formulas(const Study& study, const std::vector<Control>& controls,
                                    const expr::Vector& values);

/// The text of a study with two scenarios: `scenario` as it is, called `uncontrolled`, and the same
/// with these values of the controls, called `name`. It stores each control as the trajectory
/// `NAME_control`, and has the tolerances of `solver`.
std::string text_with_strategy(const Study& study, const Scenario& scenario,
                               const std::vector<double>& values, const std::string& name,
                               const model::SolverSettings& solver);

}  // namespace episweep::study
