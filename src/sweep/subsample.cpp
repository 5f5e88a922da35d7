#include "sweep/subsample.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace episweep::sweep {

Subsample::Subsample(const study::Study& study, std::int64_t most)
    : columns(std::ssize(study.design.inputs)) {
  const std::int64_t total = sample::row_count(study.design);
  const std::int64_t count = std::min(total, most);
  for (std::int64_t i = 0; i < count; ++i) {
    // One row from each equal part. The offsets are irregular, so as not to line up with a grid.
    const std::int64_t first = i * total / count;
    const std::int64_t length = (i + 1) * total / count - first;
    const double place = std::fmod(static_cast<double>(i * i + 1) * std::numbers::phi, 1);
    rows.push_back(first + static_cast<std::int64_t>(place * static_cast<double>(length)));
  }
}

solve::Table Subsample::inputs(const sample::Sampler& sampler) const {
  solve::Table table(rows.size(), columns);
  for (Eigen::Index i = 0; i < table.rows(); ++i) table.row(i) = sampler.rows(rows[i], 1);
  return table;
}

}  // namespace episweep::sweep
