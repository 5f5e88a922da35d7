// The extension module episweep._engine. analysis/episweep/_engine.pyi has its types, and
// analysis/episweep/binding builds what users call on it.
#pragma once

#include <nanobind/nanobind.h>

namespace episweep::python {

void define_module(nanobind::module_& module);

}  // namespace episweep::python
