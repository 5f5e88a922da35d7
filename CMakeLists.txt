cmake_minimum_required(VERSION 3.20)
project(episweep VERSION 0.2.0 LANGUAGES C CXX
        DESCRIPTION "Parameter sweeps and uncertainty for compartmental ODE models")

option(EPISWEEP_TESTS "Build the tests" OFF)
option(EPISWEEP_BENCH "Build the benchmarks' peers" OFF)
option(EPISWEEP_WERROR "Treat warnings as errors" OFF)

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release)
endif()
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)

# Most of the compiler's time goes into libraries' headers, so each floor is built as one unit.
if(NOT DEFINED CMAKE_UNITY_BUILD)
  set(CMAKE_UNITY_BUILD ON)
endif()
set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)

include(cmake/dependencies.cmake)

# What every floor and test is built with. There is no -march: the JIT picks the instructions.
add_library(episweep_options INTERFACE)
target_include_directories(episweep_options INTERFACE include src)
target_compile_options(episweep_options INTERFACE -Wall -Wextra -Wno-missing-field-initializers
                       -ffp-contract=off -fno-semantic-interposition
                       $<$<BOOL:${EPISWEEP_WERROR}>:-Werror>)
target_compile_definitions(episweep_options INTERFACE EIGEN_DONT_PARALLELIZE)
target_link_libraries(episweep_options INTERFACE fmt::fmt Eigen3::Eigen OpenMP::OpenMP_CXX)

# Makes the library episweep_NAME of the current folder's sources. USES names the floors below
# it, and LIBRARIES those that are confined to it. A sweep spends no time in a COLD floor, which is
# therefore optimised less and compiles sooner.
function(episweep_floor name)
  cmake_parse_arguments(PARSE_ARGV 1 floor "COLD" "" "USES;LIBRARIES")
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
  list(FILTER sources EXCLUDE REGEX "/main\\.cpp$")
  list(TRANSFORM floor_USES PREPEND episweep_)
  add_library(episweep_${name} STATIC ${sources})
  set_property(GLOBAL APPEND PROPERTY EPISWEEP_FLOORS episweep_${name})
  target_link_libraries(episweep_${name} PUBLIC episweep_options ${floor_USES}
                        PRIVATE ${floor_LIBRARIES})
  if(floor_COLD)
    target_compile_options(episweep_${name} PRIVATE $<$<CONFIG:Release>:-O1>)
  endif()
endfunction()

file(GLOB floors CONFIGURE_DEPENDS src/*/CMakeLists.txt)
foreach(floor IN LISTS floors)
  cmake_path(GET floor PARENT_PATH folder)
  add_subdirectory(${folder})
endforeach()

if(CMAKE_SOURCE_DIR STREQUAL PROJECT_SOURCE_DIR)
  include(cmake/install.cmake)
else()
  # A project that fetches this one wants the library, and the program only if it asks for it.
  list(FILTER floors EXCLUDE REGEX "/api/CMakeLists.txt$")
  list(TRANSFORM floors REPLACE ".*/(.*)/CMakeLists.txt" "episweep_\\1")
  set_target_properties(episweep ${floors} PROPERTIES EXCLUDE_FROM_ALL ON)
endif()

if(EPISWEEP_TESTS)
  enable_testing()
  add_subdirectory(tests)
  include(cmake/lint.cmake)
endif()
if(EPISWEEP_BENCH)
  add_subdirectory(tests/bench)
endif()
