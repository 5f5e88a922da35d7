// The product of a constant matrix and an array of lanes. The matrix is stored once for all lanes.
#pragma once

#include <cstdint>
#include <vector>

#include "expr/matrix.hpp"
#include "jit/target.hpp"

namespace episweep::jit {

/// A matrix in panels: a few rows that have the same columns. Their sums stay in registers, and
/// share each load of the array. Panels with the same weights, as for the contacts in each town,
/// share those. A row is added up in its own order, so the panels change no bit.
class Panels {
 public:
  Panels(const expr::Matrix& matrix, int lanes);
  Panels(const Panels&) = delete;

  const void* address() const { return &header_; }

 private:
  /// For each panel: its numbers of rows and of columns, the place of its weights, and the place of
  /// each row and then of each column. Places are in bytes. No rows end the list.
  std::vector<std::uint32_t> records_;
  std::vector<double> weights_;  ///< Of each panel, column by column.
  struct {
    const std::uint32_t* records;
    const double* weights;
  } header_;
};

/// The function `multiply(frame, panels, x, y)`, which sets one vector's worth of lanes of the
/// array `y` to the product with `x`. Those two are offsets into the frame, in bytes.
const void* panel_multiplier(const Target& target);

}  // namespace episweep::jit
