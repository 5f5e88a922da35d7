// What Python sees of each struct of the API.
#pragma once

#include "episweep/episweep.hpp"
#include "python/convert.hpp"

namespace episweep::python {

EPISWEEP_RECORD(NamedValue, name, value);
EPISWEEP_RECORD(Estimate, value, low, high);
EPISWEEP_RECORD(Variable::Axis, name, labels, is_counted);
EPISWEEP_RECORD(Variable, name, axes);

EPISWEEP_RECORD(Evaluation, scenarios, parameters, time);
EPISWEEP_RECORD(Trajectory, name, values);
EPISWEEP_RECORD(Occurrence, event, time);
EPISWEEP_RECORD(Simulation, scenario, status, failure, method, steps, parameters, outputs, time,
                dates, trajectories, events, warnings);

EPISWEEP_RECORD(Formula, text, latex, is_too_long);
EPISWEEP_RECORD(Quantity, formula, value);
EPISWEEP_RECORD(RateMatrix, values);
EPISWEEP_RECORD(OutputIndices, output, value, indices);
EPISWEEP_RECORD(Derivation, scenario, states, parameters, disease_free, infected, new_infections, f,
                v, r0, period, initial_rt, sensitivities, critical, ranking, notes, warnings,
                contradiction);

EPISWEEP_RECORD(Finding, check, verdict, message, scenarios);
EPISWEEP_RECORD(Audit, findings);

EPISWEEP_RECORD(Equilibrium, parameter, r0, states, endemic, eigenvalues, stability, isolated,
                approached, event, threshold);
EPISWEEP_RECORD(EquilibriumSet, states, points, warnings);
EPISWEEP_RECORD(Threshold, parameter, direction);
EPISWEEP_RECORD(BifurcationDiagram, parameter, states, has_r0, branches, thresholds, warnings);

EPISWEEP_RECORD(OptimalControl, name, values, times);
EPISWEEP_RECORD(ConstraintState, text, is_met, is_active);
EPISWEEP_RECORD(Assessment, scenario, objective, values, limits, outputs, samples, missing);
EPISWEEP_RECORD(Optimization, termination, failure, controls, constraints, gap, starts,
                agreeing_starts, uncontrolled, controlled, fresh, study_text, warnings);

EPISWEEP_RECORD(ProfilePoint, value, log_likelihood);
EPISWEEP_RECORD(FittedQuantity, name, value, low, high, is_input, bound, profile);
EPISWEEP_RECORD(Ridge, inputs, combination);
EPISWEEP_RECORD(Fit, log_likelihood, converged, starts, agreeing_starts, estimates, ridges,
                warnings, study_text);

EPISWEEP_RECORD(Report, path, succeeded, runs, failed);

}  // namespace episweep::python
