// What `episweep optimize` chooses, and its goal: the `[controls]` and `[objective]` tables.
#pragma once

#include "model/model.hpp"
#include "model/settings.hpp"

namespace episweep::study {

struct Control {
  int parameter = 0;
  double min = 0;
  double max = 0;
  int pieces = 1;  ///< Equal parts of the run, on each of which the control is constant.
};

/// Compares the mean of `value` over the samples with that of `limit`. Both are like outputs.
struct Constraint {
  enum class Relation { at_most, at_least, exactly };

  std::string text;
  expr::Expr value;
  Relation relation = Relation::at_most;
  expr::Expr limit;
  bool strict = false;

  /// If true, `value` is a condition, and its mean is the share of the samples that meet it.
  bool is_probability() const { return is_logical(value.op()) && limit.is_constant(); }
};

struct Objective {
  std::string text;
  expr::Expr value;  ///< Like an output.
  bool maximize = false;
  std::vector<Constraint> constraints;
};

/// The time at which piece `i` of `pieces` begins.
inline double piece_start(const model::TimeSpan& time, int i, int pieces) {
  return time.start + (time.end - time.start) * i / pieces;
}

}  // namespace episweep::study
