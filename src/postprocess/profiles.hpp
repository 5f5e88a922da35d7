// A fit's estimates and profiles in a result file: the group `fit`.
#pragma once

#include "episweep/types/fit.hpp"
#include "store/file.hpp"

namespace episweep::postprocess {

void add_fit(const Fit& fit, store::Layout& layout);
void write_fit(const Fit& fit, store::File& file);

/// The same two steps for the fit of another file. They do nothing if that has none.
void add_fit(const store::Layout& source, store::Layout& layout);
void copy_fit(const store::File& source, store::File& file);

}  // namespace episweep::postprocess
