#include "python/module.hpp"

NB_MODULE(_engine, module) { episweep::python::define_module(module); }
