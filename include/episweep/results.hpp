#pragma once

#include <filesystem>
#include <limits>

#include "episweep/study.hpp"

namespace episweep {

namespace store {
class File;
}

/// Numbers in row-major order: the last axis varies fastest.
struct Array {
  std::vector<std::string> axes;
  std::vector<std::int64_t> shape;
  std::vector<double> values;
};

/// A result file, open for reading. Copies are cheap, and threads may read at once.
class Results {
 public:
  /// Throws `InputError` for a file that is missing, damaged or not a result file.
  static Results open(const std::filesystem::path& file);

  /// False for a run that was stopped or is still going. What it has not run reads as NaN.
  bool complete() const;
  /// The study that reproduces the file.
  Study study() const;

  /// Paths such as `outputs/R0` and `global/R0/prcc`.
  std::vector<std::string> datasets() const;
  /// The labels of the axis `scenario`, `input` or `parameter`.
  std::vector<std::string> names(const std::string& axis) const;
  /// The labels of the axis `sample`, `time` or `quantile`.
  std::vector<double> coordinates(const std::string& axis) const;

  /// A dataset, or at most `count` places along its `sample` axis from place `first` on.
  Array read(const std::string& dataset, std::int64_t first = 0,
             std::int64_t count = std::numeric_limits<std::int64_t>::max()) const;

 private:
  Results() = default;
  std::shared_ptr<const store::File> file_;
};

}  // namespace episweep
