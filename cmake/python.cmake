# Finds nanobind for the Python that builds a wheel or runs the tests. Without it there is no binding.

set(EPISWEEP_PYTHON ${PROJECT_BINARY_DIR}/venv/bin/python CACHE FILEPATH
    "Python for the tests and the binding")
if(NOT CMAKE_SOURCE_DIR STREQUAL PROJECT_SOURCE_DIR)
  return()
endif()

# Under pip, scikit-build-core has chosen the interpreter and made nanobind visible.
if(NOT SKBUILD)
  execute_process(COMMAND ${EPISWEEP_PYTHON} -m nanobind --cmake_dir ERROR_QUIET
                  OUTPUT_VARIABLE nanobind_DIR OUTPUT_STRIP_TRAILING_WHITESPACE)
  if(NOT nanobind_DIR)
    return()
  endif()
  set(Python_EXECUTABLE ${EPISWEEP_PYTHON})
endif()
find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)
