#pragma once

#include "episweep/types/submission.hpp"
#include "study/study.hpp"

namespace episweep::cluster {

/// As `episweep::submit`. The options must name the output.
Submission submit(const study::Study& study, const SubmitOptions& options);

}  // namespace episweep::cluster
