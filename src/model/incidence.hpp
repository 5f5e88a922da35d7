// Functions of a run whose argument has an `incidence`.
#pragma once

#include "model/model.hpp"
#include "model/settings.hpp"

namespace episweep::model {

/// Like `add_probe`, for an `x` that may have incidences. One that is wanted at a single time
/// becomes an integral over its window, which is exact wherever that time lies. So only the probes
/// that range over a whole run keep theirs, and look at the saved times.
Expr function_of_run(Model& model, TimeSpan span, Probe::Kind kind, Expr x, Expr argument,
                     int size);

}  // namespace episweep::model
