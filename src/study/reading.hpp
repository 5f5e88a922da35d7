// One pass over a flattened document. Each `read_` function takes some tables into the study.
#pragma once

#include <functional>
#include <map>

#include "study/limits.hpp"
#include "study/names.hpp"
#include "study/study.hpp"
#include "study/variable.hpp"

namespace episweep::study {

struct Reading {
  Value document;
  Diagnostics diagnostics;
  Names names;
  Study study;
  /// `study.trajectories`, before any scenario.
  std::vector<model::Named> stored;
  /// The same for `Scenario::observed`.
  std::vector<expr::Vector> observed;
  /// What a scenario puts in the place of some of `[data]` and `[series]`, when the study is read
  /// again for it.
  std::map<std::string, Meaning> changed_data;
  bool scales_atol = false;  ///< Whether `solver.atol` is "auto".

  /// A top-level table. It is null if the key is missing, or its value is not a table.
  const Value* section(std::string_view key, const std::vector<std::string>& known_keys);
  /// The entries of a top-level table whose keys the user chooses.
  const Table& entries(std::string_view key, std::size_t limit = max_entries);
  /// Calls `read` with `key` of `table` if both are there, and keeps any error.
  void optional(const Value* table, std::string_view key,
                const std::function<void(const Value&)>& read);
  /// Calls `read` with each entry, and keeps any errors. Returns whether there was none.
  bool each(const Table& table, const std::function<void(const Entry&)>& read);
};

/// All that follows, up to the scenarios.
void read_tables(Reading& reading);

// In the order in which they are called.

/// [dimensions].
void read_dimensions(Reading& reading);
/// Declares the names of [data], [states], [parameters], [series] and [definitions].
void declare_names(Reading& reading);
/// Replaces each `{ file = ... }` of an array with what the file holds.
void fold_data_files(Reading& reading);
/// The same for each series.
void fold_series_files(Reading& reading);
/// [data].
void read_data(Reading& reading);
/// The values in [states], [parameters], [series] and [definitions].
void read_quantities(Reading& reading);
/// [flows] and [equations].
void read_dynamics(Reading& reading);
/// [r0].
void read_infection(Reading& reading);
/// [time] and [solver].
void read_integration(Reading& reading);
/// [events].
void read_events(Reading& reading);
/// Replaces the `path` of a design with the columns of its file, as the `values` of [inputs].
void fold_design_file(Reading& reading);
/// [inputs] and [design].
void read_design(Reading& reading);
/// [observations]. It replaces each table's file with what that holds.
void read_observations(Reading& reading);
/// [outputs].
void read_outputs(Reading& reading);
/// [store] and [analysis].
void read_results(Reading& reading);
/// [controls] and [objective].
void read_control(Reading& reading);
/// [scenarios].
void read_scenarios(Reading& reading);
/// Throws a `Diagnostic` if a scenario is sure to read a series beyond its times.
void check_series_limits(Reading& reading);
/// Puts each state's initial value, in each scenario its own, in the place of `initial(state)`.
void resolve_initial_values(Reading& reading);
/// Gives each state its own absolute tolerance, if `solver.atol` is "auto".
void scale_tolerances(Reading& reading);
/// Completes the infected states of every scenario, and warns where its R0 may mislead.
void review_infection(Reading& reading);
/// The part of that which is about the events of one scenario's model.
void review_events(Reading& reading, const model::Model& model);
/// Refuses observations that no value of the inputs could produce, and warns of running totals.
void review_observations(Reading& reading);

/// Throws a `Diagnostic` if it has more elements than there is `room` for.
Meaning& declare_variable(Reading& reading, const Variable& variable, Kind kind, int index,
                          double room);
/// `data` with the values that `variable` gives it.
Meaning with_data(Reading& reading, const Variable& variable, Meaning data);
/// The series `meaning` with the entries of `variable` laid over it.
Meaning with_series(Reading& reading, const Variable& variable, Meaning meaning);
/// One name of [series].
void read_series(Reading& reading, const Variable& variable);
/// Throws a `Diagnostic`, which ends in `where`, for the first of an array's values that is not
/// finite.
void require_finite(const Reading& reading, const Variable& variable, const Meaning& meaning,
                    const std::vector<double>& values, std::string_view where);

/// Throws a `Diagnostic` if an initial value depends on itself.
void require_acyclic_start(Reading& reading, const model::Model& model);

/// Gives each message once, even if it applies to several scenarios or outputs.
void warn_of_r0(Reading& reading, const Diagnostic& warning);

/// Parses a mean over the samples of what may be an output, and adds its probes to the model. In
/// it, `probability(condition)` stands for the condition.
expr::Expr mean_expression(Reading& reading, const Value& value);

}  // namespace episweep::study
