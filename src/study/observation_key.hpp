// The key of a table of observations, and the file that the table may name.
#pragma once

#include "study/reading.hpp"

namespace episweep::study {

/// Such as `cases`, `cases[age]` or `cases['adult', sex]`. Its name need not be declared.
struct ObservationKey {
  struct Subscript {
    int dimension;
    std::optional<int> label;  ///< None if it runs over the dimension.
  };
  std::string name;
  std::vector<Subscript> subscripts;
  model::Shape shape;       ///< The dimensions that it runs over,
  std::string for_formula;  ///< and the key with those alone.
};

/// Throws a `Diagnostic`, as does the next.
ObservationKey parse_observation_key(Reading& reading, const Entry& entry);

/// Replaces the table's `file` with `times` and `values`, and each of its `arguments` that is
/// `{ column = ... }` with a list like `values`. With strata, there is a list for each time.
void fold_observation_file(Reading& reading, const ObservationKey& key, Value& table,
                           const std::vector<std::string>& arguments);

/// What stands in such a list for a stratum that was not observed.
inline constexpr const char* missing_value = "NA";

}  // namespace episweep::study
