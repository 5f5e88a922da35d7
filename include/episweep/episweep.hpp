// The whole public API. docs/cpp-api.md is its manual.
//
//   const auto study = episweep::Study::load("sir.toml", {"design.samples=500"});
//   const episweep::Report report = episweep::run(study, "sir.h5");
//   const episweep::Array r0 = episweep::Results::open(report.path).read("outputs/R0");
#pragma once

#include "episweep/analyze.hpp"
#include "episweep/check.hpp"
#include "episweep/compare.hpp"
#include "episweep/convert.hpp"
#include "episweep/equilibria.hpp"
#include "episweep/error.hpp"
#include "episweep/evaluate.hpp"
#include "episweep/export.hpp"
#include "episweep/fit.hpp"
#include "episweep/models.hpp"
#include "episweep/optimize.hpp"
#include "episweep/r0.hpp"
#include "episweep/results.hpp"
#include "episweep/run.hpp"
#include "episweep/simulate.hpp"
#include "episweep/study.hpp"
#include "episweep/submit.hpp"
#include "episweep/summary.hpp"
#include "episweep/variables.hpp"
#include "episweep/version.hpp"
