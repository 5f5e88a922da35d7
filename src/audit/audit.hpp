// What `r0`, `check` and `compare` find out about a study.
#pragma once

#include "episweep/types/audit.hpp"
#include "episweep/types/comparison.hpp"
#include "episweep/types/derivation.hpp"
#include "jit/target.hpp"
#include "study/study.hpp"

namespace episweep::audit {

/// As `episweep::check`.
Audit check_study(const study::Study& study, const jit::Target& target);

/// Throws `InputError`, which says what to add, unless the study has `[r0]`.
void require_infection(const study::Study& study);

/// As `episweep::r0`.
Derivation derive_r0(const study::Study& study, const study::Scenario& scenario,
                     const jit::Target& target);

struct ComparedStudy {
  const study::Study& study;
  std::string alias;  ///< What it is called if another has its name.
};

/// As `episweep::compare`.
Comparison compare(const std::vector<ComparedStudy>& studies, double level,
                   const jit::Target& target, int threads);

}  // namespace episweep::audit
