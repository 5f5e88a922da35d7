# The target `standalone` checks the syntax of each source file and each header on its own. In a
# unity build, a file that lacks an include compiles as long as an earlier file has it.

get_property(layers GLOBAL PROPERTY EPISWEEP_LAYERS)
get_property(test_programs GLOBAL PROPERTY EPISWEEP_TEST_PROGRAMS)
episweep_lint_unit(standalone ${layers} ${test_programs})
file(GLOB fuzzers CONFIGURE_DEPENDS tests/fuzz/*.cpp)
target_sources(standalone PRIVATE ${fuzzers})
target_compile_options(standalone PRIVATE -fsyntax-only -w)
set_target_properties(standalone PROPERTIES UNITY_BUILD OFF EXPORT_COMPILE_COMMANDS OFF
                      CXX_COMPILER_LAUNCHER "")

file(GLOB_RECURSE headers RELATIVE ${PROJECT_SOURCE_DIR} CONFIGURE_DEPENDS
     include/*.hpp src/*.hpp tests/*.hpp)
list(FILTER headers EXCLUDE REGEX "^tests/(bench|releases)/")
if(NOT nanobind_FOUND)
  list(FILTER headers EXCLUDE REGEX "^src/python/")
endif()
foreach(header IN LISTS headers)
  # A header that its source file includes before any other is checked with that file.
  string(REGEX REPLACE "hpp$" "cpp" source ${PROJECT_SOURCE_DIR}/${header})
  if(EXISTS ${source})
    file(STRINGS ${source} first_include REGEX "^#include" LIMIT_COUNT 1)
    string(REGEX REPLACE "^#include \"(.*)\"$" "src/\\1" first_header "${first_include}")
    if(first_header STREQUAL header)
      continue()
    endif()
  endif()
  set(stub ${PROJECT_BINARY_DIR}/standalone/${header}.cpp)
  file(CONFIGURE OUTPUT ${stub} CONTENT "#include \"@PROJECT_SOURCE_DIR@/@header@\"\n" @ONLY)
  target_sources(standalone PRIVATE ${stub})
endforeach()
