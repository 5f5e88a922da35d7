// The CSV file of a series.
#pragma once

#include "study/io/document.hpp"
#include "study/strata/dimensions.hpp"

namespace episweep::study {

/// Replaces the keys of `table` that describe a file with the `times` and `values` that it holds,
/// so that the study's text needs no file. `shape` is that of the indices in the entry's key.
/// Throws a `Diagnostic`.
void fold_series_file(Value& table, const std::string& name, const model::Shape& shape,
                      const Dimensions& dimensions, Diagnostics& diagnostics);

}  // namespace episweep::study
