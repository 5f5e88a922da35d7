// One table of `[observations]`: data, and their distribution given a run.
#pragma once

#include "expr/expr.hpp"
#include "model/dimension.hpp"
#include "sample/observation_model.hpp"
#include "study/io/diagnostics.hpp"

namespace episweep::study {

struct Study;

struct Observation {
  double time = 0, value = 0;
  int row = 0;      ///< The observations of a row share a time, and differ in their elements.
  int element = 0;  ///< Of the table's shape.
  sample::ObservationArguments given{};  ///< Those of the arguments that come with the data.
  Place place;
};

struct Observations {
  std::string name;      ///< As a result file calls it.
  std::string key_name;  ///< The same without the labels of an element.
  sample::ObservationModel model;
  int scenario = 0;
  model::Shape shape;
  std::vector<Observation> points;  ///< At least one, by time and then by row.
  /// In the place of each argument that comes with the data, its symbol. The others are zero.
  expr::Vector given;
  bool is_from_file = false;
};

/// Such as "cases[adult] is 12 at t = 3 (row 5)".
std::string describe(const Study& study, const Observations& table, const Observation& point);

}  // namespace episweep::study
