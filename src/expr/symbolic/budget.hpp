// A bound on the work of algebra. It counts operations, not time, so that a formula is found on
// every machine or on none.
#pragma once

#include <cstddef>
#include <exception>

namespace episweep::expr {

/// The work would take too long, or divides by zero.
struct Intractable : std::exception {};

/// While one lives, all algebra on its thread draws on it, and on any that was there before.
class Budget {
 public:
  /// A million operations on terms take about a tenth of a second.
  explicit Budget(std::size_t operations);
  Budget(const Budget&) = delete;
  Budget& operator=(const Budget&) = delete;
  ~Budget();

  /// Throws `Intractable` once a budget is used up.
  static void spend(std::size_t operations);

 private:
  std::size_t left_;
  Budget* outer_;
};

}  // namespace episweep::expr
