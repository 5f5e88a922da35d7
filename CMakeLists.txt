cmake_minimum_required(VERSION 3.20)
project(episweep VERSION 0.2.0 LANGUAGES C CXX
        DESCRIPTION "Parameter sweeps and uncertainty for compartmental ODE models")

option(EPISWEEP_SBML "Read and write SBML, if libSBML is found" ON)
option(EPISWEEP_TESTS "Build the tests" OFF)
option(EPISWEEP_BENCH "Build the benchmarks' peers" OFF)
option(EPISWEEP_WERROR "Treat warnings as errors" OFF)
option(EPISWEEP_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)
option(EPISWEEP_FUZZ "Build the fuzzers, with the same sanitizers; needs Clang" OFF)

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release)
endif()
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)

# Most of the compiler's time goes into libraries' headers, so each folder is built as one unit.
if(NOT DEFINED CMAKE_UNITY_BUILD)
  set(CMAKE_UNITY_BUILD ON)
endif()
set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)

include(cmake/dependencies.cmake)
if(EPISWEEP_SANITIZE OR EPISWEEP_FUZZ)
  include(cmake/sanitizers.cmake)
endif()

# What every layer and test is built with. There is no -march: the JIT picks the instructions.
add_library(episweep_options INTERFACE)
target_include_directories(episweep_options INTERFACE include src)
target_compile_options(episweep_options INTERFACE -Wall -Wextra -Wno-missing-field-initializers
                       -ffp-contract=off -fno-semantic-interposition
                       -fmacro-prefix-map=${PROJECT_SOURCE_DIR}/=
                       $<$<BOOL:${EPISWEEP_WERROR}>:-Werror>)
# Clang 19 warns of a deprecated call within the std::stable_sort of GCC 12's library.
target_compile_options(episweep_options INTERFACE
                       $<$<CXX_COMPILER_ID:Clang>:-Wno-deprecated-declarations>)
target_compile_definitions(episweep_options INTERFACE EIGEN_DONT_PARALLELIZE)
target_link_libraries(episweep_options INTERFACE fmt::fmt Eigen3::Eigen OpenMP::OpenMP_CXX)

include(cmake/python.cmake)
include(cmake/layers.cmake)

if(CMAKE_SOURCE_DIR STREQUAL PROJECT_SOURCE_DIR)
  include(cmake/install.cmake)
else()
  # A project that fetches this one wants the library, and the program only if it asks for it.
  get_property(layers GLOBAL PROPERTY EPISWEEP_LAYERS)
  list(REMOVE_ITEM layers episweep_api)
  set_target_properties(episweep ${layers} PROPERTIES EXCLUDE_FROM_ALL ON)
endif()

if(nanobind_FOUND)
  include(cmake/wheel.cmake)
endif()
if(EPISWEEP_FUZZ)
  add_subdirectory(tests/fuzz)
endif()
if(EPISWEEP_TESTS)
  enable_testing()
  add_subdirectory(tests)
  include(cmake/lint.cmake)
  include(cmake/standalone.cmake)
endif()
if(EPISWEEP_BENCH)
  add_subdirectory(tests/bench)
endif()
