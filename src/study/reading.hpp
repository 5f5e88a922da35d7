// One pass over a flattened document. Each `read_` function takes some tables into the study.
#pragma once

#include <functional>

#include "study/limits.hpp"
#include "study/names.hpp"
#include "study/study.hpp"

namespace episweep::study {

struct Reading {
  Value document;
  Diagnostics diagnostics;
  Names names;
  Study study;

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

// In the order in which they are called.

/// [states], [parameters], [definitions], [flows], [equations] and [r0].
void read_model(Reading& reading);
/// [time] and [solver].
void read_integration(Reading& reading);
/// Replaces the `path` of a design with the columns of its file, as the `values` of [inputs].
void fold_design_file(Reading& reading);
/// [inputs] and [design].
void read_design(Reading& reading);
/// [outputs].
void read_outputs(Reading& reading);
/// [store] and [analysis].
void read_results(Reading& reading);
/// [controls] and [objective].
void read_control(Reading& reading);
/// [scenarios].
void read_scenarios(Reading& reading);
/// Completes the infected states of every scenario, and warns where its R0 may mislead.
void review_infection(Reading& reading);

/// Gives each message once, even if it applies to several scenarios or outputs.
void warn_of_r0(Reading& reading, const Diagnostic& warning);

/// Parses what may be an output, and adds its probes to the model. In a mean over the samples,
/// `probability(condition)` stands for the condition.
expr::Expr output_expression(Reading& reading, const Value& value, bool is_mean = false);

}  // namespace episweep::study
