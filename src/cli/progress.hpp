// Shows the progress of a sweep or a merge on standard error.
#pragma once

#include <chrono>
#include <optional>

#include "episweep/run.hpp"

namespace episweep::cli {

/// On a terminal, a bar with the rate and the time left. In a log, lines at growing intervals.
class ProgressMeter {
 public:
  /// `heading` is printed when the work begins. If there is no work, it is not printed.
  explicit ProgressMeter(std::string heading);
  ProgressMeter(const ProgressMeter&) = delete;
  ~ProgressMeter() { clear(); }

  void update(const Progress& progress);
  /// Takes the bar away, before anything else is printed.
  void clear();

  bool begun() const { return is_announced_; }
  /// Whether the work has got no further than the drawing of a posterior.
  bool is_sampling() const { return is_announced_ && !first_; }
  double seconds() const;

 private:
  void announce();
  void update_sampling(const Progress& progress);
  void show(const std::string& bar, const std::string& figures);
  void begin(const Progress& progress);
  void draw(const std::string& line);
  std::string figures(const Progress& progress, double now) const;

  const std::string heading_;
  const bool terminal_;
  const std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  std::optional<Progress> first_;
  double begun_at_ = 0;
  double due_ = 0;
  bool drawn_ = false;
  bool is_announced_ = false;
  std::optional<Progress::Stage> stage_;  ///< Before the runs.
};

}  // namespace episweep::cli
