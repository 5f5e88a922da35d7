// A study file, read and validated. docs/study-file.md describes the format.
#pragma once

#include <Eigen/Core>

#include "model/model.hpp"
#include "model/settings.hpp"
#include "sample/design.hpp"
#include "study/control.hpp"
#include "study/observations.hpp"
#include "support/calendar.hpp"

namespace episweep::study {

struct Scenario {
  std::string name;
  /// Ready for an engine. Its parameters are the study's, with the scenario's numbers as values.
  model::Model model;
  /// The parameters that the scenario gives a number, which replaces any sampled value.
  std::vector<int> fixed;
  /// `Study::trajectories`, as expressions of this model.
  std::vector<model::Named> trajectories;
  /// The first scenario that differs from this one in parameter values alone, so that one engine
  /// serves both. It may be this one.
  int same_equations_as = 0;
  /// The parameters that the scenario gives an expression, which `model` has in their place.
  expr::Substitution changes;
  /// As outputs of this model: the objective, then the value and the limit of each constraint.
  std::vector<model::Named> goals;
  /// For each of `Study::observations`, the arguments of its distribution in this model.
  std::vector<expr::Vector> observed;
};

struct Notes {
  std::string unit, description;
};

struct Analysis {
  std::vector<int> local;              ///< Indices of the outputs that get local indices.
  std::vector<std::string> over_time;  ///< Some of `Study::trajectories`.
  /// If given, global indices use only the first `samples` of `design.samples`.
  std::optional<std::int64_t> samples;
};

/// A study is built once and never changes. A `Request` says what to compute from it.
struct Study {
  Study() = default;
  Study(Study&&) = default;
  Study(const Study&) = delete;
  std::string name;  ///< The file's stem unless it says otherwise.
  std::string description;
  std::string doi;
  std::string time_unit;
  std::optional<Calendar> calendar;  ///< If the run starts on a date.

  model::Model model;               ///< Before any scenario.
  std::vector<Scenario> scenarios;  ///< At least one.
  /// Each entry of `[equations]` with its state. Unlike the model's, it has definitions by name.
  std::vector<std::pair<int, expr::Expr>> written_equations;
  std::map<std::string, Notes> definition_notes;  ///< For those that have any.

  sample::Design design;              ///< Valid. With no inputs it has one row.
  std::vector<int> input_parameters;  ///< For each of `design.inputs`, the parameter it sets.

  /// The parameters, inputs and outputs that make up whole arrays.
  std::vector<model::Array> parameter_arrays, input_arrays, output_arrays;

  std::optional<model::TimeSpan> time;  ///< Without it nothing is integrated.
  std::vector<double> saved_times;      ///< From the start to the end; empty without `time`.
  model::SolverSettings solver;
  std::vector<std::string> trajectories;  ///< The states and definitions to store.
  Analysis analysis;

  std::vector<Observations> observations;
  bool stores_predictions = true;  ///< Whether a result file has each sample's, for them.

  std::vector<Control> controls;
  std::optional<Objective> objective;

  /// One TOML text that needs no other file, and loads to the same study.
  std::string text;
  /// What is allowed but probably unintended, each a whole message for standard error.
  std::vector<std::string> warnings;
  /// The warnings that affect the meaning of R0, without their places.
  std::vector<std::string> r0_warnings;
};

/// Reads a file or a built-in model. Each override is `KEY=VALUE`, as `--set` takes it. Throws
/// `InputError` with every error found; each has its place and its own "error:".
Study load(const std::string& path_or_model, const std::vector<std::string>& overrides = {});

/// The same from text. Messages call it `origin`, and its paths start at the working directory.
Study load_text(const std::string& text, const std::vector<std::string>& overrides = {},
                const std::string& origin = "study");

struct Difference {
  std::string key;            ///< Dotted, such as `design.samples`.
  std::string first, second;  ///< The values in short, or "not set".
};

/// Where two `Study::text`s differ. It is empty if they are the same study.
std::vector<Difference> differences(const std::string& first, const std::string& second);

/// The place of a scenario, where an empty name means the first. Throws `InputError`, which lists
/// the scenarios, if there is none of this name.
int find_scenario(const Study& study, const std::string& name);

/// Of a state, a parameter or a definition. They are empty for any other name.
Notes notes_on(const Study& study, const std::string& name);

inline double start_time(const Study& study) { return study.time ? study.time->start : 0; }

}  // namespace episweep::study
