if(NOT nanobind_FOUND)
  return()
endif()

# cmake/wheel.cmake links the module to the shared library, and puts it into the package.
nanobind_add_module(wheel_module NB_DOMAIN episweep NB_SUPPRESS_WARNINGS main.cpp)
episweep_layer(python 7 COLD LIBRARIES nanobind-static Boost::headers)
set_target_properties(episweep_python PROPERTIES CXX_VISIBILITY_PRESET hidden)
target_link_libraries(wheel_module PRIVATE episweep_python)
