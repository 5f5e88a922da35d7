// A result file's runs as the statistics see them: those that failed are left out.
#pragma once

#include "stats/quantiles.hpp"
#include "store/file.hpp"

namespace episweep::postprocess {

/// One scenario of a dataset: a row for each sample, and a column for each place on any further
/// axis. A run whose status is not `ok` is NaN. The file must outlive the result.
stats::RowSource successful_runs(const store::File& file, const std::string& dataset, int scenario);

/// The first `rows` values of some neighbouring columns.
std::vector<std::vector<double>> load_columns(const stats::RowSource& source, std::int64_t rows,
                                              Range columns, const Workers& workers);

}  // namespace episweep::postprocess
