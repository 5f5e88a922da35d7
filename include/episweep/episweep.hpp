// The whole public API: load a study, run it, read the results.
//
//   const auto study = episweep::Study::load("sir.toml", {"design.samples=500"});
//   const episweep::Report report = episweep::run(study, "sir.h5");
//   const episweep::Array r0 = episweep::Results::open(report.path).read("outputs/R0");
#pragma once

#include "episweep/error.hpp"
#include "episweep/results.hpp"
#include "episweep/run.hpp"
#include "episweep/study.hpp"
#include "episweep/version.hpp"
